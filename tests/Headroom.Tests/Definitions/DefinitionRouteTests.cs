namespace Headroom.Tests.Definitions;

public class DefinitionRouteTests
{
    private const string Given = """
        - {kind: Resource, name: vms, type: allocation}
        - {kind: Scope, name: lab}
        """;

    [Fact]
    public async Task Every_kind_is_made_read_changed_listed_and_deleted_at_its_own_route()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        (string Parent, string Name, string First, string Second)[] kinds =
        [
            ("/v1/resources", "example.org/big.disks", "{type: allocation}", "{type: allocation, unit: bytes}"),
            ("/v1/offerings", "rack", "{}", "{limits: [{resource: vms, value: 3}]}"),
            ("/v1/plans", "team", "{}", "{price: 4.5, interval: year}"),
            ("/v1/addons", "more", "{}", "{displayName: More}"),
            ("/v1/tariffs", "vms", "{resource: vms, price: 1, per: hour}", "{resource: vms, price: 700, per: month}"),
            ("/v1/scopes/lab/policies", "budget", "{watch: cost, threshold: 1, actions: [notify]}", "{watch: cost, threshold: 2, actions: [pause]}"),
            ("/v1/scopes", "lab:vision", "{}", "{displayName: Vision}"),
            ("/v1/scopes/lab/grants", "deal", "{limits: []}", "{mode: cap, limits: [{resource: vms, value: 3}]}"),
        ];

        foreach (var (parent, name, first, second) in kinds)
        {
            var path = $"{parent}/{name}";
            await server.Put(path, first).Is(201, $"{{name: '{name}'}}");
            await server.Put(path, second).Is(200);
            await server.Put(path, (await server.Get(path).Has(second)).Text).Has(second);
            Assert.Contains(name, (await server.Get(parent).Is(200)).Json!["items"]!.AsArray().Select(item => (string?)item!["name"]));
            await server.Delete(path).Is(204);
            await server.Get(path).Is(404);
        }
    }

    [Fact]
    public async Task What_is_still_in_use_is_not_deleted()
    {
        await using var server =
            await TestServer.StartAsync(given: Given + "\n- {kind: Offering, name: rack}\n- {kind: Plan, name: team}\n- {kind: Addon, name: more}");
        await server.Put("lab/claims/a", "{resources: {vms: 1}, offering: rack}").Is(201);
        await server.Put("lab/subscription", "{plan: team, addons: [{id: more, quantity: 1}]}").Is(201);
        string[] paths = ["/v1/resources/vms", "/v1/offerings/rack", "/v1/plans/team", "/v1/addons/more"];

        await Task.WhenAll(paths.Append("/v1/resources/projects").Select(path => server.Delete(path).Is(409, "{code: conflict}")));
        await server.Put("/v1/resources/vms", "{type: metered}").Is(409);

        await server.Delete("lab/claims/a").Is(204);
        await server.Delete("lab/subscription").Is(204);
        await Task.WhenAll(paths.Select(path => server.Delete(path).Is(204)));
    }
}
