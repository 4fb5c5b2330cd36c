namespace Headroom.Tests.Usage;

public class RateLimitTests
{
    private const string Given = """
        - {kind: Resource, name: tokens, type: metered, period: month, unit: words, description: Model tokens}
        - {kind: Resource, name: calls, type: metered, period: hour}
        - {kind: Resource, name: lifetime, type: metered, period: total}
        - {kind: Resource, name: sso, type: feature, description: Single sign-on}
        - {kind: Offering, name: shared, limits: [{resource: calls, value: 3}]}
        - {kind: Plan, name: free, default: true, limits: [{resource: tokens, value: 1000.5}, {resource: calls, value: 10}, {resource: lifetime, value: 5}]}
        - {kind: Scope, name: acme}
        """;

    [Fact]
    public async Task A_reply_states_the_limit_that_leaves_room_for_the_fewest_such_requests()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        Task<Answer> Use(string id, string rest) => server.Post("acme/usage", $"{{id: {id}, {rest}}}");

        await Use("a", "resources: {tokens: 10, calls: 1}, offering: shared")
            .Is(201, "{rateLimit: {resource: calls, limit: 10, remaining: 9, resetSeconds: 3600, windowSeconds: 3600}}");
        var large = await Use("b", "resources: {tokens: 400, calls: 1}").Is(201, "{rateLimit: {resource: tokens, remaining: 590.5}}");
        await Use("b", "resources: {tokens: 400, calls: 1}").Has("{duplicate: true, rateLimit: {resource: tokens, remaining: 590.5}}");
        await server.Put("acme/claims/h", "{resources: {tokens: 500}, ttlSeconds: 60}").Is(201, "{rateLimit: {remaining: 90.5}}");
        await Use("c", "resources: {tokens: 100, calls: 1}")
            .Is(429, "{rateLimit: {resource: tokens, remaining: 90.5}, violations: [{unit: words, description: Model tokens}]}");
        await Use("d", "resources: {lifetime: 1}").Is(201, "{rateLimit: null}");
        await Use("e", "resources: {calls: 1}, enforce: false").Is(201, "{rateLimit: null}");

        Assert.Equal(("\"tokens\";r=590;t=2678400", "\"tokens\";q=1000;w=2678400"), (large.Headers["RateLimit"], large.Headers["RateLimit-Policy"]));
    }

    [SkippableTheory, BothStores]
    public async Task A_call_that_depends_on_earlier_ones_uses_nothing_unless_they_passed(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        static string Use(string id, int calls, bool depends = true) =>
            $"{{method: POST, path: /v1/scopes/acme/usage, body: {{id: {id}, resources: {{calls: {calls}}}}}{(depends ? ", ifEarlierPassed: true" : "")}}}";
        const string Feature = "{method: GET, path: /v1/scopes/acme/features/sso}";

        await server.Post("/v1/batch", $"{{operations: [{Feature}, {Use("a", 1)}, {Use("b", 2, depends: false)}, {Use("c", 1)}]}}").Has(
            "{results: [{body: {enabled: false, description: Single sign-on}}, {status: 424, body: {code: skipped}}, {status: 201}, {status: 424}]}");
        await server.Put("acme/grants/sso", "{limits: [{resource: sso, value: true}]}").Is(201);
        await server.Post("/v1/batch", $"{{operations: [{Feature}, {Use("a", 1)}, {Use("d", 9)}, {Use("e", 1)}]}}").Has(
            "{results: [{status: 200}, {status: 201, body: {rateLimit: {remaining: 7}}}, {status: 429}, {status: 424}]}");

        await server.Quota("acme", "calls").Has("{used: 3}");
    }
}
