namespace Headroom.Tests.Claims;

public class ClaimTests
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation, unit: cores}
        - {kind: Resource, name: disk, type: allocation, unit: bytes, defaults: {organization: 1Ti}}
        - {kind: Resource, name: seats, type: allocation, requiredLabels: [team]}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: "acme:data"}
        - {kind: Grant, scope: acme, name: contract, limits: [{resource: cpu, value: 10}]}
        """;

    [SkippableTheory, BothStores]
    public async Task Projects_that_race_get_exactly_their_organizations_limit(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);

        var answers = await Task.WhenAll(Enumerable.Range(0, 100)
            .Select(i => server.Put($"acme:{(i % 3 == 0 ? "web" : "data")}/claims/{i}", "{resources: {cpu: 1}}")));
        await server.RestartAsync();

        Assert.Equal((10, 90), (answers.Count(answer => answer.Status == 201), answers.Count(answer => answer.Status == 403)));
        await server.Quota("acme", "cpu").Has("{used: 10, available: 0}");
    }

    [SkippableTheory, BothStores]
    public async Task Racing_repeats_of_a_claim_and_of_its_release_count_once(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);

        var answers = await Task.WhenAll(Enumerable.Range(0, 25).Select(_ => server.Put("acme:web/claims/db", "{resources: {cpu: 7}}")));
        Assert.Equal((1, 24), (answers.Count(answer => answer.Status == 201), answers.Count(answer => answer.Status == 200)));
        await server.Quota("acme", "cpu").Has("{used: 7}");

        await Task.WhenAll(Enumerable.Range(0, 25).Select(_ => server.Delete("acme:web/claims/db").Is(204)));
        await server.Quota("acme", "cpu").Has("{used: 0}");
        await server.Get("acme:web/claims/db").Is(404, "{code: not_found}");
    }

    [SkippableTheory, BothStores]
    public async Task Contention_refuses_nothing_that_fits(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);

        await Task.WhenAll(Enumerable.Range(0, 80).Select(i => server.Put($"acme:web/claims/{i}", "{resources: {cpu: 125m}}").Is(201)));

        await server.Quota("acme", "cpu").Has("{used: 10, available: 0}");
    }

    [Fact]
    public async Task A_refusal_lists_every_limit_that_failed_nearest_first_and_stores_nothing()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("acme:web/grants/team", "{limits: [{resource: cpu, value: 5}]}").Is(201);
        await server.Put("acme:data/claims/db", "{resources: {cpu: 7}}").Is(201);

        await server.Put("acme:web/claims/app", "{resources: {cpu: 5.5, disk: 1Gi}}").Is(403, """
            code: quota_exceeded
            violations:
              - {scope: "acme:web", resource: cpu, selector: null, limit: 5, used: 0, requested: 5.5}
              - {scope: acme, resource: cpu, selector: null, limit: 10, used: 7, requested: 5.5}
            """);

        await server.Quota("acme", "disk").Has("{used: 0}");
        await server.Get("acme:web/claims/app").Is(404);
    }

    [Fact]
    public async Task Equal_to_the_limit_passes_and_a_billionth_more_does_not()
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Put("acme/claims/all", "{resources: {cpu: 10}, labels: {app: shop}}")
            .Is(201, "{id: all, scope: acme, phase: granted, resources: {cpu: 10}, labels: {app: shop}, expiresAt: null, warnings: []}");
        await server.Put("acme/claims/more", "{resources: {cpu: 1n}}").Is(403, "{violations: [{requested: 0.000000001}]}");
    }

    [Fact]
    public async Task A_change_replaces_the_whole_claim_and_only_its_growth_is_checked()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("acme/claims/db", "{resources: {cpu: 9, disk: 2GiB}}").Is(201, "{resources: {disk: 2147483648}}");

        await server.Put("acme/claims/db", "{resources: {cpu: 13}}").Is(403, "{violations: [{used: 9, requested: 4}]}");
        await server.Get("acme/claims/db").Has("{resources: {cpu: 9, disk: 2147483648}}");

        await server.Put("acme/claims/db", "{resources: {cpu: 10}}").Is(200);
        await server.Quota("acme", "disk").Has("{used: 0}");
    }

    [Fact]
    public async Task Shrinking_passes_above_a_lowered_limit()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("acme/claims/db", "{resources: {cpu: 9}}").Is(201);
        await server.Put("acme/grants/contract", "{limits: [{resource: cpu, value: 3}]}").Is(200);

        await server.Put("acme/claims/db", "{resources: {cpu: 9}}").Is(200);
        await server.Put("acme/claims/db", "{resources: {cpu: 5, disk: 1Gi}}").Is(200);
        await server.Put("acme/claims/db", "{resources: {cpu: 5.1}}").Is(403);
        await server.Quota("acme", "cpu").Has("{limit: 3, used: 5, available: 0}");
    }

    [Fact]
    public async Task A_dry_run_gives_the_real_verdict_and_stores_nothing()
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Put("acme/claims/db?dryRun=true", "{resources: {cpu: 8}}").Has("{phase: granted, resources: {cpu: 8}}");
        await server.Put("acme/claims/db?dryRun=true", "{resources: {cpu: 18}}").Is(403, "{code: quota_exceeded}");
        await server.Put("acme/claims/db?dryRun=true", "{resources: {cpu: 18}, wait: true}").Has("{phase: pending}");

        await server.Get("acme/claims").Has("{items: [], next: null}");
        await server.Quota("acme", "cpu").Has("{used: 0}");
    }

    [Fact]
    public async Task A_total_beyond_the_largest_amount_stays_exact()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("acme/grants/contract", "{limits: [{resource: cpu, value: unlimited}]}").Is(200);

        await Task.WhenAll(Enumerable.Range(0, 20).Select(i => server.Put($"acme/claims/{i}", "{resources: {cpu: 9223372036854775807}}").Is(201)));
        await server.Put("acme/claims/crumb", "{resources: {cpu: 1n}}").Is(201);
        await server.RestartAsync();

        await server.Quota("acme", "cpu").Has("{used: '184467440737095516140.000000001', available: unlimited}");
    }

    [Fact]
    public async Task A_bad_claim_is_refused_with_the_field_at_fault()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        (string Body, int Status, string Field)[] cases =
        [
            ("{resources: {cpu: -2}}", 400, "resources.cpu"),
            ("{resources: {cpu: 9223372036854775808}}", 400, "resources.cpu"),
            ("{resources: {cpu: plenty}}", 400, "resources.cpu"),
            ("{resources: {cpu: null}}", 400, "resources.cpu"),
            ("{resources: {cpu: true}}", 400, "resources.cpu"),
            ("{resources: {cpu: 1}, ttlSecond: 5}", 400, "ttlSecond"),
            ("{resources: {cpu: 1}, ttlSeconds: 0}", 400, "ttlSeconds"),
            ("{resources: {cpu: 1}, labels: {team: null}}", 400, "labels.team"),
            ("{resources: {cpu: 1}, owner: 'two words'}", 400, "owner"),
            ("{resources: {seats: 1}}", 400, "labels.team"),
            ("{resources: {projects: 1}}", 400, "resources.projects"),
            ("{labels: {}}", 400, "resources"),
            ("{resources: {cores: 1}}", 422, "resources"),
            ("{resources: {cpu: 1}, offering: moon}", 422, "offering"),
        ];

        foreach (var (body, status, field) in cases)
        {
            await server.Put("acme/claims/db", body).Is(status, $"{{field: {field}}}");
        }

        await server.Put($"acme/claims/{new string('x', 254)}", "{resources: {cpu: 1}}").Is(400, "{field: id}");
        await server.Put($"acme/claims/a._@:-{new string('x', 247)}", "{resources: {cpu: 1}}").Is(201);
    }
}
