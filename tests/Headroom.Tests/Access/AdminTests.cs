namespace Headroom.Tests.Access;

public class AdminTests
{
    private const string Given = """
        - {kind: Resource, name: vms, type: allocation}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        - {kind: Scope, name: "lab:speech"}
        - {kind: Scope, name: studio}
        - {kind: Grant, scope: lab, name: deal, limits: [{resource: vms, value: 20}]}
        - {kind: Grant, scope: "lab:speech", name: ceiling, mode: cap, limits: [{resource: vms, value: 2}]}
        """;

    [Fact]
    public async Task An_admin_divides_and_caps_its_limit_but_does_not_raise_it()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var admin = await server.Token("admin", "lab");

        await server.Put("lab:vision/grants/share", Grant("base", 5), admin).Is(201);
        await server.Put("lab/grants/thrift", Grant("cap", 15), admin).Is(201);
        await server.Put("lab", "{displayName: The Lab}", admin).Is(200);

        await server.Put("lab/grants/thrift", Grant("add", 15), admin).Is(403);
        await server.Put("lab/grants/gift", Grant("base", 99), admin).Is(403);
        await server.Put("lab/grants/deal", Grant("cap", 99), admin).Is(403);
        await server.Delete("lab/grants/deal", admin).Is(403);
        foreach (var setting in new[] { "{onExceed: allow}", "{timeZone: Asia/Tokyo}", "{namespaces: [kube-system]}" })
        {
            await server.Put("lab", setting, admin).Is(403, "{code: forbidden}");
        }

        await server.Quota("lab", "vms").Has("{limit: 15}");
        await server.Delete("lab/grants/thrift", admin).Is(204);
    }

    [Fact]
    public async Task An_admin_does_not_undo_what_was_set_from_above_it()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var (upper, lower) = (await server.Token("admin", "lab"), await server.Token("admin", "lab:vision"));
        await server.Put("lab:vision:night", token: lower).Is(201);
        await server.Put("lab:vision:night/grants/own", Grant("base", 3), lower).Is(201);
        await server.Put("lab:vision:night/grants/above", Grant("cap", 1), upper).Is(201);

        await server.Put("lab:vision:night/grants/above", Grant("cap", 9), lower).Is(403);
        await server.Delete("lab:vision:night", lower).Is(403);
        await server.Delete("lab:speech/grants/ceiling", upper).Is(403);
        await server.Delete("lab:speech", upper).Is(403);

        await server.Delete("lab:vision:night", upper).Is(204);
        await server.Delete("lab:vision", lower).Is(403);
    }

    [Fact]
    public async Task An_admin_makes_and_revokes_only_viewers_and_admins_within_its_scope()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var admin = await server.Token("admin", "lab:vision");
        var service = await server.Post("/v1/tokens", "{role: service, scope: 'lab:vision'}").Is(201);
        var wider = await server.Post("/v1/tokens", "{role: viewer, scope: lab}").Is(201);

        foreach (var request in new[] { "{role: operator}", "{role: viewer}", "{role: admin, scope: lab}", "{role: service, scope: 'lab:vision'}" })
        {
            await server.Post("/v1/tokens", request, admin).Is(403);
        }

        await server.Delete($"/v1/tokens/{service["id"]}", admin).Is(403);
        await server.Delete($"/v1/tokens/{wider["id"]}", admin).Is(404);
        var own = await server.Post("/v1/tokens", "{role: admin, scope: 'lab:vision'}", admin).Is(201);
        await server.Delete($"/v1/tokens/{own["id"]}", admin).Is(204);
    }

    [SkippableTheory, BothStores]
    public async Task Apply_holds_an_admin_to_the_same_rules_for_every_document(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        var admin = await server.Token("admin", "lab");
        const string Allowed = "- {kind: Scope, name: 'lab:new'}\n- {kind: Grant, scope: 'lab:new', name: share, limits: [{resource: vms, value: 4}]}";

        foreach (var forbidden in new[]
        {
            "{kind: Grant, scope: lab, name: gift, mode: add, limits: [{resource: vms, value: 4}]}",
            "{kind: Grant, scope: 'lab:speech', name: ceiling, mode: cap, limits: []}",
            "{kind: Grant, scope: studio, name: spite, mode: cap, limits: []}",
            "{kind: Scope, name: lab, onExceed: allow}",
            "{kind: Resource, name: vms, type: allocation, onExceed: allow}",
            "{kind: Plan, name: gift, default: true}",
        })
        {
            await server.Apply($"{Allowed}\n- {forbidden}", admin).Is(403, "{code: forbidden}");
            await server.Apply($"{Allowed}\n- {forbidden}", admin, "?dryRun=true").Is(403);
        }

        await server.Get("lab:new").Is(404);
        await server.Apply(Allowed, admin).Is(200);
    }

    private static string Grant(string mode, int vms) => $"{{mode: {mode}, limits: [{{resource: vms, value: {vms}}}]}}";
}
