namespace Headroom.Tests.Plans;

public class PlanTests
{
    private const string Given = """
        - {kind: Resource, name: cpu, type: allocation, defaults: {organization: 1}}
        - {kind: Resource, name: burst, type: allocation}
        - {kind: Resource, name: mails, type: metered}
        - {kind: Resource, name: sso, type: feature}
        - {kind: Plan, name: solo, limits: [{resource: mails, value: 100}]}
        - kind: Plan
          name: team
          limits: [{resource: cpu, value: 12}, {resource: mails, value: 5k}, {resource: sso, value: true}]
          overhead: [{resource: cpu, perProject: 250m}]
          derived: [{resource: burst, from: cpu, ratio: 1.5}]
        - {kind: Addon, name: cores, limits: [{resource: cpu, value: 2}]}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        - {kind: Scope, name: "lab:vision:night"}
        """;

    [Fact]
    public async Task A_limit_is_made_of_the_plan_its_overhead_and_the_addons_and_a_derived_one_follows()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/subscription", "{plan: team, addons: [{id: cores, quantity: 3}]}").Is(201);
        await server.Put("lab/grants/gift", "{mode: add, limits: [{resource: cpu, value: 100}]}").Is(201);

        await server.Quota("lab", "cpu")
            .Has("{limit: 118.75, sources: [{kind: plan, name: team, value: 12}, {kind: overhead, value: 0.75}, {kind: addon, value: 6}, {kind: grant}]}");
        await server.Quota("lab", "burst").Has("{limit: 28.125}");
        await server.Quota("lab:vision", "cpu").Has("{limit: unlimited, available: 118.75}");

        await server.Put("lab/grants/gift", "{limits: [{resource: cpu, value: 4}]}").Is(200);
        await server.Quota("lab", "cpu").Has("{limit: 10}");
    }

    [Fact]
    public async Task Overhead_goes_by_the_projects_allowed_before_caps()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/subscription", "{plan: team}").Is(201);

        await server.Put("lab/grants/trick", "{mode: cap, limits: [{resource: projects, value: 4000}]}", await server.Token("admin", "lab")).Is(201);
        await server.Quota("lab", "cpu").Has("{limit: 12.75}");
        await server.Put("lab/grants/size", "{limits: [{resource: projects, value: 8}]}").Is(201);
        await server.Put("lab/grants/trick", "{mode: cap, limits: [{resource: projects, value: 1}]}").Is(200);
        await server.Quota("lab", "cpu").Has("{limit: 14}");
    }

    [Fact]
    public async Task A_change_of_plan_binds_at_once_and_keeps_what_was_used()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab/subscription", "{plan: team}").Is(201);
        await server.Post("lab/usage", "{id: m, resources: {mails: 700}}").Is(201);

        await server.Post("lab/subscription/fit", "{plan: solo}").Has("{fits: false, violations: [{resource: mails, limit: 100, used: 700}]}");
        await server.Put("lab/subscription", "{plan: solo}").Is(200);

        await server.Quota("lab", "mails").Has("{limit: 100, used: 700}");
        await server.Quota("lab", "cpu").Has("{limit: 1, sources: [{kind: default}]}");
    }

    [Fact]
    public async Task A_feature_is_off_unless_granted_and_a_scope_below_can_only_switch_it_off()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Put("lab:vision:night/grants/sso", "{limits: [{resource: sso, value: true}]}").Is(201);
        await server.Get("lab:vision:night/features/sso").Has("{enabled: false}");

        await server.Put("lab/subscription", "{plan: team}").Is(201);
        await server.Get("lab:vision/features/sso").Has("{enabled: true}");

        await server.Put("lab:vision/grants/sso", "{limits: [{resource: sso, value: false}]}").Is(201);
        await server.Get("lab:vision:night/features/sso").Has("{enabled: false}");
        await server.Get("lab/features/sso").Has("{enabled: true}");
    }

    [SkippableTheory, BothStores]
    public async Task An_edit_of_a_plan_reaches_every_subscriber_even_those_that_ask_nothing(StoreKind store)
    {
        // More organizations than are woken in one batch.
        var names = Enumerable.Range(0, 300).Select(i => $"org{i:d3}").ToList();
        static string Plan(int cpu) => $"- {{kind: Plan, name: basic, default: true, limits: [{{resource: cpu, value: {cpu}}}]}}";
        Task<Answer> ForEach(TestServer server, Func<string, string> call) =>
            server.Post("/v1/batch", $"{{operations: [{string.Join(", ", names.Select(call))}]}}");
        await using var server =
            await TestServer.StartAsync(store, $"{Given}\n{Plan(2)}" + string.Concat(names.Select(name => $"\n- {{kind: Scope, name: {name}}}")));
        await server.Put("/v1/offerings/rack").Is(201);
        await ForEach(server, name =>
            $"{{method: PUT, path: /v1/scopes/{name}/claims/a, body: {{resources: {{cpu: 3}}, offering: rack, wait: true}}}}").Is(200);
        await server.Get("/v1/offerings/rack/quotas?resource=cpu").Has("{items: [{used: 0}]}");

        await server.Apply(Plan(3)).Is(200);
        await server.Quota("org299", "cpu").Has("{limit: 3}");
        await server.Clock(TestServer.Start);

        await server.Get("/v1/offerings/rack/quotas?resource=cpu").Has("{items: [{used: 900}]}");
    }
}
