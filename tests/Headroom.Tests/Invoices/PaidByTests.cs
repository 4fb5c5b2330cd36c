namespace Headroom.Tests.Invoices;

public class PaidByTests
{
    private const string Given = """
        - {kind: Resource, name: calls, type: metered}
        - {kind: Tariff, name: calls, resource: calls, price: 1}
        - {kind: Plan, name: pro, price: 20, credit: {amount: 10}}
        - {kind: Scope, name: acme}
        """;

    [SkippableTheory, BothStores]
    public async Task Plan_credit_is_told_from_prepaid_credit_and_from_what_it_paid_of_an_earlier_invoice(StoreKind store)
    {
        await using var server = await StartAsync(store);
        await server.Put("acme/credits/bought", "{amount: 5}").Is(201);
        await Use(server, "january", "18");
        await server.Clock("2026-02-02T00:00:00Z");

        // January left a debt of 3, so 7 of February's plan credit remain.
        await server.Put("acme/credits/more", "{amount: 50}").Is(201);
        await Use(server, "february", "12");
        await server.RestartAsync();
        await server.Clock("2026-03-02T00:00:00Z");
        await Use(server, "march", "4");
        await server.Clock("2026-05-01T00:00:00Z");

        var invoices = await server.Get("acme/invoices").Has("""
            {items: [{creditApplied: 15, planCreditApplied: 10, due: 23}, {creditApplied: 12, planCreditApplied: 7, due: 20},
                     {creditApplied: 4, planCreditApplied: 4}, {creditApplied: 0, planCreditApplied: null}]}
            """);
        var page = await server.Get($"acme/invoices/{invoices.As<Page<InvoiceReply>>().Items[0].Number}?format=html").Is(200);
        Assert.Matches("(?s)Paid by plan credit</th><td>-€10.00.*Paid by prepaid credit</th><td>-€5.00.*Amount due</th><td>€23.00", page.Text);
    }

    [Fact]
    public async Task Late_usage_and_corrections_go_by_the_credit_of_their_time()
    {
        await using var server = await StartAsync(StoreKind.Sqlite);
        await server.Put("acme/credits/bought", "{amount: 50}").Is(201);
        await Use(server, "january", "8");
        await server.Clock("2026-02-02T00:00:00Z");
        await Use(server, "late", "5", "2026-01-20T00:00:00Z");
        await server.Clock("2026-03-01T00:00:00Z");
        await Use(server, "march", "14");
        await server.Clock("2026-04-01T12:00:00Z");
        await Use(server, "correction", "-6", "2026-03-01T00:00:00Z");
        await server.Clock("2026-05-01T00:00:00Z");

        await server.Get("acme/invoices").Has("""
            {items: [{creditApplied: 8, planCreditApplied: 8}, {creditApplied: 5, planCreditApplied: 2},
                     {creditApplied: 14, planCreditApplied: 10}, {creditApplied: -6, planCreditApplied: -2}]}
            """);
    }

    [Fact]
    public async Task The_last_invoice_of_a_deleted_organization_has_its_plan_credit()
    {
        await using var server = await StartAsync(StoreKind.Sqlite);
        await Use(server, "january", "6");
        await server.Clock("2026-01-10T00:00:00Z");

        await server.Delete("acme").Is(204);

        await server.Get("/v1/invoices").Has("{items: [{creditApplied: 6, planCreditApplied: 6}]}");
    }

    [Fact]
    public async Task The_free_part_and_each_tier_are_printed_and_tariffs_are_named_where_a_line_has_several()
    {
        await using var server = await TestServer.StartAsync(given: Given + """

            - {kind: Resource, name: mails, type: metered}
            - {kind: Tariff, name: mails, resource: mails, tiers: [{upTo: 10}, {upTo: 20, price: 2}, {price: 1}]}
            - {kind: Tariff, name: loyalty, resource: calls, price: -0.25}
            """);
        await server.Post("acme/usage", "{id: a, resources: {calls: 4, mails: 25}}").Is(201);
        await server.Clock("2026-02-01T00:00:00Z");
        var number = (await server.Get("acme/invoices")).As<Page<InvoiceReply>>().Items[0].Number;

        var page = (await server.Get($"acme/invoices/{number}?format=html").Is(200)).Text;

        Assert.Matches(">calls, €1.00 each<.*>loyalty, -€0.25 each<", page);
        Assert.Matches(">up to 10: free<.*>€0.00<.*>above 10 and up to 20: €2.00 each<.*>€20.00<.*>above 20: €1.00 each<.*>€5.00<", page);
    }

    private static async Task<TestServer> StartAsync(StoreKind store)
    {
        var server = await TestServer.StartAsync(store, Given);
        await server.Put("acme/subscription", "{plan: pro}").Is(201);
        return server;
    }

    private static Task<Answer> Use(TestServer server, string id, string calls, string? time = null) =>
        server.Post("acme/usage", $"{{id: {id}, resources: {{calls: {calls}}}, enforce: false, time: {time ?? "null"}}}").Is(201);
}
