namespace Headroom.Tests.Limits;

public class OfferingGrantTests
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation, onExceed: allow}
        - {kind: Offering, name: metal, limits: [{resource: cpu, value: 12}], perOrganization: [{resource: cpu, value: 4}]}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        - {kind: Scope, name: studio}
        """;

    [SkippableTheory, BothStores]
    public async Task A_grant_changes_what_an_offering_allows_one_organization_and_nothing_else(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        await server.Put("lab/claims/vm", "{resources: {cpu: 9}, offering: metal, wait: true}").Is(202);

        await server.Put("lab/grants/deal", "{offering: metal, limits: [{resource: cpu, value: 7}]}").Is(201);
        await server.Put("lab/grants/more", "{offering: metal, mode: add, limits: [{resource: cpu, value: 2}]}").Is(201);

        await server.Get("lab/claims/vm").Has("{phase: granted}");
        await server.Put("lab/claims/more", "{resources: {cpu: 1}, offering: metal}").Is(403, "{violations: [{offering: metal, limit: 9}]}");
        await server.Put("studio/claims/vm", "{resources: {cpu: 4}, offering: metal}").Is(403, "{violations: [{scope: metal, limit: 12}]}");
        await server.Quota("lab", "cpu").Has("{limit: unlimited, sources: []}");
    }

    [Fact]
    public async Task Only_an_operator_makes_one_on_an_organization_and_its_offering_then_stays()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        const string Body = "{offering: metal, mode: cap, limits: [{resource: cpu, value: 2}]}";

        await server.Put("lab/grants/deal", Body, await server.Token("admin", "lab")).Is(403);
        await server.Put("lab:vision/grants/deal", Body).Is(400, "{field: offering}");
        await server.Put("lab/grants/deal", Body.Replace("metal", "mettle")).Is(422, "{field: offering}");
        await server.Put("lab/grants/deal", Body).Is(201);
        await server.Delete("/v1/offerings/metal").Is(409);
    }
}
