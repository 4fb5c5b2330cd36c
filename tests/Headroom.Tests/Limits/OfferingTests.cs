namespace Headroom.Tests.Limits;

public class OfferingTests
{
    private const string Given = """
        - {kind: Resource, name: gpus, type: allocation}
        - kind: Offering
          name: rack
          limits: [{resource: gpus, value: 14}]
          perOrganization: [{resource: gpus, value: 9}]
          orderLimits: [{resource: gpus, min: 2, max: 6}]
        - {kind: Scope, name: lab}
        - {kind: Scope, name: studio}
        """;

    [SkippableTheory, BothStores]
    public async Task Organizations_that_race_get_exactly_the_offerings_limit(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);

        var answers = await Task.WhenAll(Enumerable.Range(0, 40).Select(i =>
            server.Put($"{(i % 4 < 2 ? "lab" : "studio")}/claims/{i}", "{resources: {gpus: 2}, offering: rack}")));

        Assert.Equal((7, 33), (answers.Count(answer => answer.Status == 201), answers.Count(answer => answer.Status == 403)));
        await server.Get("/v1/offerings/rack/quotas?resource=gpus").Has("{items: [{limit: 14, used: 14}]}");
    }

    [Fact]
    public async Task An_offering_bounds_each_order_and_each_organization()
    {
        await using var server = await TestServer.StartAsync(given: Given);

        await server.Put("lab/claims/a", "{resources: {gpus: 1}, offering: rack}").Is(422, "{code: order_limit}");
        await server.Put("lab/claims/a", "{resources: {gpus: 60}, offering: rack, wait: true}").Is(422, "{code: order_limit}");
        await server.Put("lab/claims/a", "{resources: {gpus: 6}, offering: rack}").Is(201);
        await server.Put("lab/claims/elsewhere", "{resources: {gpus: 60}}").Is(201);
        await server.Put("lab/claims/b", "{resources: {gpus: 4}, offering: rack}").Is(403, "{violations: [{scope: lab, limit: 9, used: 6}]}");
    }

    [Fact]
    public async Task A_scoped_token_is_never_shown_what_others_use_of_an_offering()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var token = await server.Token("service", "lab");
        await server.Put("studio/claims/a", "{resources: {gpus: 5.875}, offering: rack}").Is(201);
        await server.Put("lab/claims/a", "{resources: {gpus: 6}, offering: rack}").Is(201);
        const string TooMuch = "{resources: {gpus: 3}, offering: rack}";

        await server.Put("lab/claims/b", TooMuch).Is(403, "{violations: [{limit: 14, used: 11.875}]}");
        var refusal = await server.Put("lab/claims/b", TooMuch, token).Is(403, "{violations: [{limit: null, used: null, requested: 3}]}");

        Assert.DoesNotContain(".875", refusal.Text + (await server.Get("lab/audit", token).Is(200)).Text);
        await server.Get("/v1/offerings/rack", token).Has("{limits: null}");
        await server.Get("/v1/offerings/rack/quotas", token).Is(403);
    }
}
