using Headroom.Server.Hosting;

namespace Headroom.Tests.Invoices;

public class PartyTests
{
    private const string Given = """
        - {kind: Resource, name: calls, type: metered}
        - {kind: Tariff, name: calls, resource: calls, price: 1}
        - {kind: Scope, name: acme, displayName: Acme, timeZone: Asia/Tokyo}
        """;

    [SkippableTheory, BothStores]
    public async Task An_invoice_keeps_the_seller_the_buyer_and_the_time_zone_of_its_day(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given, new()
        {
            ["Seller:Name"] = "Example Cloud GmbH",
            ["Seller:Address"] = @"Hafenstraße 1\n20457 Hamburg",
            ["Seller:TaxId"] = "DE111",
            ["Seller:Note"] = "Pay within <b>14</b> days.",
        });
        var admin = await server.Token("admin", "acme");
        await server.Put("acme/account", """{legalName: Acme K.K., address: " 1 <i>Chome\r\n\r\nTokyo ", taxId: T222}""", admin)
            .Has("""{address: "1 <i>Chome\nTokyo"}""");
        await server.Post("acme/usage", "{id: a, resources: {calls: 5}}").Is(201);
        await server.Clock("2026-02-02T00:00:00Z");
        var first = $"acme/invoices/{(await server.Get("acme/invoices")).As<Page<InvoiceReply>>().Items[0].Number}";
        var printed = (await server.Get(first + "?format=html").Is(200)).Text;

        await server.Put("acme/account", "{legalName: null, taxId: ''}", admin).Is(200);
        await server.Put("acme", "{displayName: Acme Two, timeZone: null}").Is(200);
        await server.RestartAsync(("Seller:Name", "Example Cloud AG"));
        await server.Post("acme/usage", "{id: b, resources: {calls: 5}}").Is(201);
        await server.Clock("2026-03-02T00:00:00Z");

        await server.Get("acme/invoices").Has("""
            {items: [
              {issuedAt: '2026-01-31T15:00:00Z', billTo: Acme K.K., buyer: {name: Acme K.K., taxId: T222},
               seller: {name: Example Cloud GmbH, address: "Hafenstraße 1\n20457 Hamburg", taxId: DE111}},
              {buyer: {name: Acme Two, address: "1 <i>Chome\nTokyo", taxId: null}, seller: {name: Example Cloud AG}}]}
            """);
        Assert.Equal(printed, (await server.Get(first + "?format=html")).Text);
        string[] expected = ["issue</dt><dd>1 February 2026", "1 January 2026 to 31 January 2026", "Tax ID: DE111", "1 &lt;i&gt;Chome", "&lt;b&gt;14"];
        Assert.All(expected, text => Assert.Contains(text, printed, StringComparison.Ordinal));
    }

    [Fact]
    public async Task Details_that_cannot_be_printed_are_refused_by_name_and_a_viewer_sets_none()
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Put("acme/account", """{address: Tokyo, taxId: "T1\nT2"}""").Is(400, "{field: taxId}");
        await server.Put("acme/account", """{address: "\e[31m"}""").Is(400, "{field: address}");
        await server.Put("acme/account", $"{{legalName: {new string('x', 254)}}}").Is(413, "{field: legalName}");
        await server.Put("acme/account", "{address: Tokyo}", await server.Token("viewer", "acme")).Is(403);

        await server.Get("acme/account").Has("{address: null}");
    }

    [Fact]
    public async Task A_seller_without_a_name_stops_the_start()
    {
        var fault = await Assert.ThrowsAsync<SetupException>(() => TestServer.StartAsync(settings: new() { ["Seller:TaxId"] = "DE111" }));

        Assert.Contains("Seller:Name", fault.Message, StringComparison.Ordinal);
    }
}
