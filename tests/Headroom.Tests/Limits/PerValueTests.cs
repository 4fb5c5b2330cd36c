namespace Headroom.Tests.Limits;

public class PerValueTests
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation, dimensions: [user, zone]}
        - {kind: Plan, name: team, default: true, limits: [{resource: cpu, value: 4, per: [user]}]}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        """;

    [SkippableTheory, BothStores]
    public async Task A_term_for_one_value_changes_only_that_values_limit(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await Claim(server, "bob", 3).Is(201);
        await server.Put("lab/grants/more", "{mode: add, limits: [{resource: cpu, value: 2, per: [user], for: {user: ann}}]}").Is(201);
        await server.Put("lab/grants/less", "{mode: cap, limits: [{resource: cpu, value: 3, per: [user], for: {user: bob}}]}").Is(201);

        await Claim(server, "ann", 6).Is(201);
        await Claim(server, "bob", 4).Is(403, "{violations: [{limit: 3}]}");
        await Claim(server, "cy", 5).Is(403, "{violations: [{limit: 4}]}");
        await server.Get("lab/quotas?resource=cpu")
            .Has("{items: [{perLimits: [{per: [user], selector: null, limit: 4}]}, {limit: 6, sources: [{name: team}, {name: more}]}, {limit: 3}]}");
        await server.Get("lab/alerts?type=quota.threshold").Has("{items: [{selector: user=bob}, {selector: user=ann}]}");
    }

    [Fact]
    public async Task A_request_for_one_value_raises_only_its_limit()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var asked = await server.Post("lab/requests", "{resource: cpu, value: 9, for: {user: ann}, reason: Training}").Is(201, "{current: 4, per: [user]}");

        await server.Post($"lab/requests/{asked["id"]}/approve").Has("{for: {user: ann}}");

        await Claim(server, "ann", 9).Is(201);
        await Claim(server, "bob", 5).Is(403);
        await server.Get("lab/alerts?type=request.created").Has("{items: [{whose: user=ann}]}");
    }

    [Fact]
    public async Task Labels_give_the_limits_that_such_a_request_meets_though_nothing_is_used()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/grants/zones", "{limits: [{resource: cpu, value: 9, selector: {matchLabels: {zone: 'a=b'}}}]}").Is(201);
        await Claim(server, "bob", 3).Is(201);

        await server.Get("lab/quotas?resource=cpu&label=user=ann").Has("{items: [{used: 3}, {limit: 4, used: 0, selector: {matchLabels: {user: ann}}}]}");
        await server.Get("lab/quotas?resource=cpu&label=user=bob&label=zone=a=b").Has("{items: [{}, {limit: 9}, {used: 3, available: 1}]}");
        await server.Get("lab:vision/quotas?resource=cpu&label=user=ann").Has("{items: [{limit: unlimited, available: 4}]}");
        await server.Get("lab/quotas?label=user").Is(400, "{field: label}");
        await server.Get("lab/quotas?label=user=a&label=user=b").Is(400, "{field: label}");
    }

    [Theory]
    [InlineData("lab/grants/odd", "{limits: [{resource: cpu, value: 1, for: {user: ann}}]}")]
    [InlineData("lab/grants/odd", "{limits: [{resource: cpu, value: 1, per: [user], for: {zone: a}}]}")]
    [InlineData("lab/grants/odd", "{limits: [{resource: cpu, value: 1, per: [user], for: {}}]}")]
    [InlineData("/v1/plans/odd", "{limits: [{resource: cpu, value: 1, per: [user], for: {user: ann}}]}")]
    public async Task A_for_that_names_no_value_of_a_grants_per_limit_is_refused(string path, string body)
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Put(path, body).Is(400, "{field: 'limits[0].for'}");
    }

    private static Task<Answer> Claim(TestServer server, string user, int cpu) =>
        server.Put($"lab:vision/claims/{user}", $"{{resources: {{cpu: {cpu}}}, labels: {{user: {user}}}}}");
}
