namespace Headroom.Tests.Http;

public class PagingTests
{
    [SkippableTheory, BothStores]
    public async Task Pages_of_any_size_add_up_to_the_whole_list(StoreKind store)
    {
        // Names that sort on both sides of the colon and the slash, and differently in most collations.
        string[] names = ["a", "a-b", "a.b", "a@b", "A", "a0", "b"];
        await using var server = await TestServer.StartAsync(store, string.Concat(names.Select(name => $$"""
            - {kind: Resource, name: {{name}}, type: allocation, defaults: {organization: 7} }
            - {kind: Plan, name: {{name}} }
            - {kind: Scope, name: {{name}} }
            - {kind: Scope, name: "a:{{name}}"}
            - {kind: Scope, name: "a:{{name}}:x"}
            - {kind: Grant, scope: a, name: {{name}}, limits: []}

            """)));
        foreach (var name in names)
        {
            await server.Put($"a/claims/{name}", $"{{resources: {{{name}: 6}}}}").Is(201);
            await server.Put($"a:{name}:x/claims/{name}", $"{{resources: {{{name}: 1}}}}").Is(201);
            await server.Put($"a:{name}/claims/{name}", "{resources: {}}").Is(201);
            await server.Token("viewer", name);
        }

        foreach (var (list, count) in new[]
        {
            ("/v1/scopes?", 21), ("/v1/scopes?under=a&", 15), ("/v1/resources?", 8), ("/v1/plans?", 7), ("/v1/tokens?", 7), ("a/grants?", 7),
            ("a/claims?", 7), ("a/claims?subtree=true&", 21), ("a/quotas?", 8), ("a/audit?", 44), ("a/alerts?", 7),
        })
        {
            var whole = await Read(server, list, 1000);
            Assert.Equal((list, count), (list, whole.Count));
            Assert.Equal(whole, await Read(server, list, 1));
            Assert.Equal(whole, await Read(server, list, 7));
        }

        await server.Get("a/claims?limit=0").Is(400, "{field: limit}");
        await server.Get("a/claims?after=%00").Is(400, "{field: after}");
    }

    private static async Task<List<string>> Read(TestServer server, string list, int limit)
    {
        List<string> items = [];
        for (var after = ""; after is not null;)
        {
            var page = (await server.Get($"{list}limit={limit}&after={Uri.EscapeDataString(after)}").Is(200)).Json!;
            Assert.InRange(page["items"]!.AsArray().Count, 1, limit);
            items.AddRange(page["items"]!.AsArray().Select(item => item!.ToJsonString()));
            after = (string?)page["next"];
        }

        return items;
    }
}
