namespace Headroom.Tests.Limits;

public class SelectorTests
{
    private const string Given = """
        - {kind: Resource, name: vms, type: allocation, dimensions: [zone, tier]}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        """;

    [SkippableTheory, BothStores]
    public async Task A_limit_added_later_counts_the_claims_that_are_there_and_new_labels_are_growth(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab:vision/claims/a", "{resources: {vms: 3}, labels: {zone: east, tier: gold}}").Is(201);
        await server.Put("lab/claims/b", "{resources: {vms: 4}, labels: {zone: west}}").Is(201);
        await server.Put("lab/claims/c", "{resources: {vms: 2}, labels: {tier: spot}}").Is(201);

        await server.Put("lab/grants/zones", """
            limits:
              - {resource: vms, value: 4, selector: {matchLabels: {zone: east}}}
              - {resource: vms, value: 8, selector: {matchExpressions: [{key: tier, operator: NotIn, values: [spot]}]}}
            """).Is(201);

        await server.Get("lab/quotas?resource=vms").Has("{items: [{selector: null, used: 9}, {limit: 4, used: 3}, {limit: 8, used: 7}]}");
        await server.Put("lab/claims/c", "{resources: {vms: 2}, labels: {zone: east}}")
            .Is(403, "{violations: [{selector: {matchLabels: {zone: east}}, used: 3, requested: 2}, {limit: 8, used: 7, requested: 2}]}");
        await server.Put("lab/claims/c", "{resources: {vms: 90}, labels: {zone: west, tier: spot}}").Is(200);
    }

    [Fact]
    public async Task Per_gives_each_value_the_limit_and_a_missing_label_is_one_more_value()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/grants/zones", "{limits: [{resource: vms, value: 5, per: [zone]}]}").Is(201);

        await server.Put("lab/claims/a", "{resources: {vms: 5}, labels: {zone: east}}").Is(201);
        await server.Put("lab/claims/b", "{resources: {vms: 2}, labels: {zone: west}}").Is(201);
        await server.Put("lab/claims/c", "{resources: {vms: 4}}").Is(201);
        await server.Put("lab/claims/d", "{resources: {vms: 2}, labels: {tier: gold}}").Is(403, "{violations: [{used: 4}]}");
        await server.Delete("lab/claims/a").Is(204);

        await server.Get("lab/quotas?resource=vms").Has("""
            items:
              - {selector: null, limit: unlimited, used: 6}
              - {selector: {matchExpressions: [{key: zone, operator: DoesNotExist}]}, used: 4, available: 1}
              - {selector: {matchLabels: {zone: west}}, used: 2, available: 3}
            """);
    }

    [Fact]
    public async Task A_selector_may_use_only_the_resources_dimensions()
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Put("lab/grants/g", "{limits: [{resource: vms, value: 1, selector: {matchLabels: {zoen: east}}}]}")
            .Is(400, "{field: 'limits[0].selector'}");
        await server.Put("lab/grants/g", "{limits: [{resource: vms, value: 1, per: [zoen]}]}").Is(400, "{field: 'limits[0].per'}");
        await server.Put("lab/grants/g", "{limits: [{resource: vms, value: 1, per: [zone]}]}").Is(201);
        await server.Put("/v1/resources/vms", "{type: allocation, dimensions: [tier]}").Is(409);
    }
}
