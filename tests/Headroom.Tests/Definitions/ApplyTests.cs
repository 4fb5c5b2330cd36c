using System.Text;

namespace Headroom.Tests.Definitions;

public class ApplyTests
{
    // Each document needs one that comes after it.
    private const string Everything = """
        kind: Grant
        scope: lab:vision
        name: share
        mode: cap
        reason: "Agreed: 'no' means no"
        expiresAt: 2027-01-01T00:00:00.5Z
        limits:
          - {resource: vms, value: 1500m, per: [zone], selector: {matchExpressions: [{key: tier, operator: NotIn, values: [spot, "true"]}]}}
          - {resource: sso, value: false}
        ---
        {kind: Policy, scope: lab, name: budget, watch: cost, period: week, threshold: 12.5, actions: [notify, block-new]}
        ---
        {kind: Tariff, name: spot, resource: vms, price: -0.25, per: hour, selector: {matchLabels: {tier: spot}}, validTo: 2026-02-01T00:00:00Z}
        ---
        {kind: Scope, name: "lab:vision", namespaces: [vision]}
        ---
        {kind: Scope, name: lab, displayName: Læb, timeZone: Asia/Kolkata, onExceed: warn}
        ---
        kind: Plan
        name: team
        price: 19.90
        interval: 14d
        default: true
        features: [Support by mail]
        limits: [{resource: vms, value: 8}, {resource: sso, value: true}, {resource: mails, value: unlimited}]
        overhead: [{resource: vms, perProject: 0.25}]
        derived: [{resource: ram, from: vms, ratio: 4Gi}]
        ---
        {kind: Addon, name: more, price: 2, limits: [{resource: vms, value: 1}]}
        ---
        {kind: Offering, name: rack, limits: [{resource: vms, value: 0}], perOrganization: [{resource: ram, value: 1Ti}],
         orderLimits: [{resource: vms, max: 4}]}
        ---
        {kind: Resource, name: vms, type: allocation, dimensions: [zone, tier], defaults: {project: 0}, overage: {percent: 5, seconds: 60}}
        ---
        {kind: Resource, name: ram, type: allocation, unit: bytes, requiredLabels: [zone], category: Compute}
        ---
        {kind: Resource, name: mails, type: metered, period: week, meter: {eventType: sent, valueProperty: count}}
        ---
        {kind: Resource, name: sso, type: feature}
        """;

    [SkippableTheory, BothStores]
    public async Task Documents_apply_in_any_order_and_applying_twice_changes_nothing(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store);

        Assert.Equal(Enumerable.Repeat("created", 12), Changes(await server.Apply(Everything).Is(200)));
        var audit = await server.Get("lab/audit");
        Assert.Equal(Enumerable.Repeat("unchanged", 12), Changes(await server.Apply(Everything).Is(200)));
        Assert.Equal(audit.Text, (await server.Get("lab/audit")).Text);
    }

    [Fact]
    public async Task An_export_applies_back_unchanged_and_makes_the_same_installation_elsewhere()
    {
        await using var server = await TestServer.StartAsync(given: Everything);
        await using var other = await TestServer.StartAsync();
        var export = await server.Get("/v1/export").Is(200);
        Task<Answer> ApplyTo(TestServer target) =>
            target.Send(HttpMethod.Post, "/v1/apply", new StringContent(export.Text, Encoding.UTF8, "application/json"));

        await server.Clock("2026-03-01T00:00:00Z");
        Assert.Equal(["unchanged"], Changes(await ApplyTo(server).Is(200)).Distinct());
        await ApplyTo(other).Is(200);

        Assert.Equal(export.Text, (await other.Get("/v1/export")).Text);
        Assert.DoesNotContain(Changes(await other.Apply(Everything).Is(200)), change => change != "unchanged");
    }

    [Theory]
    [InlineData("kind:\u00a0Resource\nname: cpu\n", "Line 1 has a no-break space")]
    [InlineData("```yaml\nkind: Resource\nname: cpu\n```\n", "Line 1 is a Markdown fence")]
    [InlineData("kind: Resource\ntype: allocation\n", "name: is required")]
    public async Task A_slip_in_a_file_is_called_what_it_is(string yaml, string cause)
    {
        await using var server = await TestServer.StartAsync();

        var refusal = await server.Send(HttpMethod.Post, "/v1/apply", new StringContent(yaml, Encoding.UTF8, "application/yaml")).Is(400);

        Assert.Contains(cause, refusal["detail"], StringComparison.Ordinal);
    }

    [SkippableTheory, BothStores]
    public async Task One_bad_document_is_named_with_its_field_and_nothing_is_applied(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Everything);
        var before = await server.Get("/v1/export");
        (string Document, string Field)[] cases =
        [
            ("{kind: Grant, scope: lab, name: g, limits: [{resource: vms, value: many}]}", "limits[0].value"),
            ("{kind: Grant, scope: lab, name: g, limits: [{resource: gpus, value: 1}]}", "limits[0].resource"),
            ("{kind: Grant, scope: lab, name: g, limit: []}", "limit"),
            ("{kind: Grant, scope: nobody, name: g, limits: []}", "scope"),
            ("{kind: Scope, name: studio}", "name"),
            ("{kind: Quota, name: q}", "kind"),
        ];

        foreach (var (document, field) in cases)
        {
            var refusal = await server.Apply($"- {{kind: Resource, name: ips, type: allocation}}\n- {{kind: Scope, name: studio}}\n- {document}")
                .Is(400, $"{{code: invalid_request, field: '{field}'}}");
            Assert.Contains("document 3", refusal["detail"]);
        }

        await server.Apply("{kind: Plan, name: solo, default: true}").Is(400, "{field: default}");
        Assert.Equal(before.Text, (await server.Get("/v1/export")).Text);
    }

    [Fact]
    public async Task A_namespace_can_pass_between_scopes_in_one_file_whatever_their_order()
    {
        await using var server = await TestServer.StartAsync(given: Everything);

        await server.Apply("[{kind: Scope, name: lab, namespaces: [vision]}, {kind: Scope, name: 'lab:vision', namespaces: [eyes]}]").Is(200);

        await server.Get("lab").Has("{namespaces: [vision]}");
        await server.Put("studio", "{namespaces: [vision]}").Is(409);
        await server.Apply("[{kind: Scope, name: a, namespaces: [twice]}, {kind: Scope, name: b, namespaces: [twice]}]").Is(409);
    }

    [Fact]
    public async Task A_dry_run_reports_the_changes_and_who_would_be_over_a_limit()
    {
        await using var server = await TestServer.StartAsync(given: """
            - {kind: Resource, name: vms, type: allocation}
            - {kind: Plan, name: team, default: true, limits: [{resource: vms, value: 8}]}
            - {kind: Scope, name: lab}
            - {kind: Scope, name: studio}
            """);
        await server.Put("lab/claims/a", "{resources: {vms: 7}}").Is(201);
        await server.Put("studio/claims/a", "{resources: {vms: 5}}").Is(201);

        var report = await server.Apply("[{kind: Plan, name: team, default: true, limits: [{resource: vms, value: 5}]}, {kind: Plan, name: open}]",
            query: "?dryRun=true")
            .Has("{changes: [{change: updated}, {change: created}], overLimit: [{scope: lab, resource: vms, limit: 5, used: 7}]}");

        Assert.Equal("vms is limited by plan team but unlimited in open.", Assert.Single(report.As<ApplyReply>().Warnings));
        await server.Quota("lab", "vms").Has("{limit: 8}");
        await server.Get("/v1/plans/open").Is(404);
    }

    private static IEnumerable<string> Changes(Answer answer) => answer.As<ApplyReply>().Changes.Select(each => each.Change);
}
