namespace Headroom.Tests.Invoices;

public class InvoiceTests
{
    private const string Given = """
        - {kind: Resource, name: calls, type: metered}
        - {kind: Resource, name: vms, type: allocation}
        - {kind: Tariff, name: calls, resource: calls, price: 0.1}
        - {kind: Tariff, name: vms, resource: vms, price: 30, per: month}
        - {kind: Plan, name: pro, displayName: Pro, price: 49}
        - {kind: Addon, name: boost, price: 9}
        - {kind: Scope, name: acme, displayName: "<b>Acme</b> & Co"}
        """;

    [SkippableTheory, BothStores]
    public async Task A_closed_period_gets_an_invoice_that_late_usage_does_not_change(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("acme/subscription", "{plan: pro, addons: [{id: boost, quantity: 2}]}").Is(201);
        await server.Put("acme/credits/start", "{amount: 25}").Is(201);
        await server.Put("acme/claims/vm", "{resources: {vms: 1}}").Is(201);
        await server.Post("acme/usage", "{id: a, resources: {calls: 100}}").Is(201);
        const string January = """
            {periodStart: '2026-01-01T00:00:00Z', periodEnd: '2026-02-01T00:00:00Z', total: 107, creditApplied: 25, due: 82, lines: [
              {kind: plan, amount: 49}, {kind: addon, quantity: 2, amount: 18},
              {name: calls, quantity: 100, amount: 10}, {name: vms, quantity: 744, amount: 30}]}
            """;

        await server.Clock("2026-02-02T00:00:00Z");
        await server.Get("acme/invoices").Has($"{{items: [{January}]}}");
        await server.Post("acme/usage", "{id: late, resources: {calls: 50}, enforce: false, time: '2026-01-20T00:00:00Z'}").Is(201);
        await server.Put("/v1/plans/pro", "{price: 59}").Is(200);
        await server.Clock("2026-03-01T00:00:00Z");

        var invoices = await server.Get("acme/invoices")
            .Has($"{{items: [{January}, {{total: 102, creditApplied: 0, lines: [{{amount: 49}}, {{}}, {{name: calls, amount: 5}}, {{}}]}}]}}");
        Assert.Equal(["00001", "00002"], invoices.As<Page<InvoiceReply>>().Items.Select(invoice => invoice.Number[^5..]));
        await server.Get("acme/statement?from=2026-01-01T00:00:00Z&to=2026-02-01T00:00:00Z").Has("{total: 45}");
    }

    [Fact]
    public async Task An_invoice_prints_with_names_as_text_in_the_installations_currency()
    {
        await using var server = await TestServer.StartAsync(given: Given, settings: new() { ["Currency"] = "USD" });
        await server.Post("acme/usage", "{id: a, resources: {calls: 12345.65}}").Is(201);
        await server.Clock("2026-02-01T00:00:00Z");
        var number = (await server.Get("acme/invoices").Is(200)).As<Page<InvoiceReply>>().Items.Single().Number;

        var page = await server.Get($"acme/invoices/{number}?format=html").Is(200);

        Assert.Contains("&lt;b&gt;Acme&lt;/b&gt; &amp; Co", page.Text, StringComparison.Ordinal);
        Assert.Contains("$1,234.57", page.Text, StringComparison.Ordinal);
        Assert.StartsWith("default-src 'none'", page.Headers["Content-Security-Policy"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task Printed_lines_add_up_to_the_printed_total()
    {
        await using var server = await TestServer.StartAsync(given: Given + """

            - {kind: Resource, name: mails, type: metered}
            - {kind: Resource, name: texts, type: metered}
            - {kind: Tariff, name: mails, resource: mails, price: 1.003}
            - {kind: Tariff, name: texts, resource: texts, price: 1.004}
            """);
        await server.Put("acme/credits/some", "{amount: 1.005}").Is(201);
        await server.Post("acme/usage", "{id: a, resources: {calls: 10.03, mails: 1, texts: 1}}").Is(201);
        await server.Clock("2026-02-01T00:00:00Z");
        var number = (await server.Get("acme/invoices").Has("{items: [{total: 3.01, due: 2.005}]}")).As<Page<InvoiceReply>>().Items[0].Number;

        var page = System.Net.WebUtility.HtmlDecode((await server.Get($"acme/invoices/{number}?format=html").Is(200)).Text);

        IEnumerable<string> Sums(string row) =>
            System.Text.RegularExpressions.Regex.Matches(page, row + ".*?<td>(-?€[0-9.]+)</td></tr>").Select(sum => sum.Groups[1].Value);
        Assert.Equal(["€1.00", "€1.00", "€1.01", "€3.01", "-€1.01", "€2.00"], Sums("<tr>"));
        Assert.Equal(["€1.00", "€1.00", "€1.01"], Sums("<tr class=\"part\">"));
        Assert.Contains(">€1.004 each<", page, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_correction_of_an_unpaid_invoice_lowers_what_is_due_and_one_of_a_paid_invoice_goes_back_to_credit()
    {
        await using var server = await TestServer.StartAsync(given: Given + "\n- {kind: Scope, name: paid}");
        await server.Post("acme/usage", "{id: a, resources: {calls: 100}}").Is(201);
        await server.Post("paid/usage", "{id: a, resources: {calls: 100}}").Is(201);
        await server.Clock("2026-02-02T00:00:00Z");
        await server.Put("paid/credits/january", "{amount: 10}").Is(201);
        await server.Post("acme/usage", "{id: b, resources: {calls: -40}, enforce: false, time: '2026-01-01T00:00:00Z'}").Is(201);
        await server.Post("paid/usage", "{id: b, resources: {calls: -40}, enforce: false, time: '2026-01-01T00:00:00Z'}").Is(201);
        await server.Clock("2026-03-01T00:00:00Z");

        await server.Get("acme/invoices").Has("{items: [{due: 10}, {total: -4, creditApplied: 0, due: -4}]}");
        await server.Get("paid/invoices").Has("{items: [{due: 10}, {total: -4, creditApplied: -4, due: 0}]}");
    }

    [Fact]
    public async Task A_statement_as_csv_starts_no_formula()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("acme/claims/@SUM", "{resources: {vms: 2}}").Is(201);
        await server.Clock("2026-02-01T00:00:00Z");

        var csv = await server.Send(HttpMethod.Get, "acme/statement?by=claim&to=2026-02-01T00:00:00Z", null, headers: ("Accept", "text/csv")).Is(200);

        Assert.Equal(
            "from,to,scope,claim,resource,quantity,cost,currency\r\n2026-01-01T00:00:00Z,2026-02-01T00:00:00Z,acme,'@SUM,vms,1488,60,EUR\r\n",
            csv.Text);
        await server.Get("acme/statement?format=xlsx").Is(400, "{field: format}");
    }
}
