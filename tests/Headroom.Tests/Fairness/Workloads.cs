using Headroom.Engine.Access;
using Headroom.Engine.Claims;
using Headroom.Engine.Definitions;
using Headroom.Engine.Operations;
using Headroom.Engine.Usage;

namespace Headroom.Tests.Fairness;

/// <summary>A command whose work grows with a size. <paramref name="Act"/> also checks that the outcome is exact.</summary>
internal sealed record Workload(Func<TestServer, int, Task> Fill, Func<TestServer, int, Task> Act);

internal static class Workloads
{
    public const string Given = """
        - {kind: Resource, name: cpu, type: allocation, dimensions: [user, zone]}
        - {kind: Resource, name: calls, type: metered, period: day, dimensions: [user]}
        - {kind: Resource, name: spare, type: allocation}
        - {kind: Plan, name: old}
        - {kind: Offering, name: metal}
        - {kind: Tariff, name: calls, resource: calls, price: 1}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web"}
        - {kind: Scope, name: other}
        """;

    public static Dictionary<string, Workload> All { get; } = new()
    {
        ["a release with a long queue"] = new(Queue, async (server, size) =>
        {
            await server.Delete("acme:web/claims/first").Is(204);
            await server.Get("acme:web/claims?phase=granted").Has("{items: [{id: c00000}]}");
            await server.Get($"acme:web/claims/{Id(size - 1)}").Has("{phase: pending}");
        }),
        ["a grant that lets a long queue in"] = new(Queue, async (server, size) =>
        {
            await server.Put("acme/grants/cpu", $"{{limits: [{{resource: cpu, value: {size}}}]}}").Is(200);
            await server.Get("acme:web/claims?phase=pending").Has($"{{items: [{{id: {Id(size - 1)}}}]}}");
        }),
        ["room on an offering that many organizations wait for"] = new(OfferingQueue, async (server, size) =>
        {
            await server.Put("/v1/offerings/metal", $"{{limits: [{{resource: cpu, value: {(size / 5) - 1}}}]}}").Is(200);
            await server.Engine.DrainAsync();
            await server.Get($"{Id((size / 5) - 2)}/claims/vm").Has("{phase: granted}");
            await server.Get($"{Id((size / 5) - 1)}/claims/vm").Has("{phase: pending}");
        }),
        ["an unrelated add-on beside a per limit"] = new(ClaimsPerUser, (server, _) => server.Put("/v1/addons/extra").Is(201)),
        ["a project's quota beside a per limit"] = new(ClaimsPerUser, async (server, size) =>
        {
            await server.Get("/api/manage-organization/projects/web/quota?organization=acme").Is(200);
            await server.Put("/api/manage-organization/projects/web/quota?organization=acme", $"{{hard: {{cpu: {size}}}}}").Is(200);
        }),
        ["a per limit that is lowered and raised"] = new(ClaimsPerUser, async (server, size) =>
        {
            await server.Put("acme/grants/each", "{limits: [{resource: cpu, value: 1, per: [user]}]}").Is(200);
            await server.Put("acme/claims/more", $"{{resources: {{cpu: 1}}, labels: {{user: {Id(size - 1)}}}}}").Is(403);
            await server.Put("acme/grants/each", "{limits: [{resource: cpu, value: 9, per: [user]}]}").Is(200);
            await server.Put("acme/claims/more", $"{{resources: {{cpu: 8}}, labels: {{user: {Id(size - 1)}}}}}").Is(201);
        }),
        ["a new per limit"] = new(Claims, async (server, size) =>
        {
            await server.Put("acme/grants/each", "{limits: [{resource: cpu, value: 1, per: [user]}]}").Is(201);
            await server.Put("acme/claims/more", $"{{resources: {{cpu: 1}}, labels: {{user: {Id(size - 1)}}}}}").Is(403);
        }),
        ["a new selector"] = new(Claims, async (server, size) =>
        {
            await server.Put("acme/grants/zone", "{limits: [{resource: cpu, value: 1, selector: {matchLabels: {zone: a}}}]}").Is(201);
            await server.Get("acme/quotas?resource=cpu").Has($"{{items: [{{used: {size}}}, {{used: {size / 2}}}]}}");
        }),
        ["a new selector on claims with escaped ids"] = new(
            (server, size) => Each(server, size, i => ClaimOperations.Put("acme:web", $"~20{Id(i)}", new() { Resources = Cpu, Labels = LabelsOf(i) })),
            async (server, size) =>
            {
                await server.Put("acme/grants/zone", "{limits: [{resource: cpu, value: 1, selector: {matchLabels: {zone: a}}}]}").Is(201);
                await server.Get("acme/quotas?resource=cpu").Has($"{{items: [{{used: {size}}}, {{used: {size / 2}}}]}}");
            }),
        ["a new selector on usage"] = new(Usage, async (server, size) =>
        {
            await server.Put("acme/grants/each", "{limits: [{resource: calls, value: 1, per: [user]}]}").Is(201);
            await server.Post("acme/usage", $"{{id: more, resources: {{calls: 1}}, labels: {{user: {Id(size - 1)}}}}}").Is(429);
        }),
        ["a period that turns under a per limit"] = new(UsagePerUser, async (server, size) =>
        {
            await server.Clock("2026-01-02T00:00:00Z");
            await server.Post("acme/usage", $"{{id: more, resources: {{calls: 2}}, labels: {{user: {Id(size - 1)}}}}}").Is(201);
        }),
        ["deleting a scope with many values"] = new(UsagePerUser, (server, _) => server.Delete("acme:web").Is(204)),
        ["holds that end together"] = new(Holds, async (server, _) =>
        {
            await server.Clock("2026-01-01T00:02:00Z");
            await server.Quota("acme", "cpu").Has("{used: 0}");
        }),
        ["a first reconciliation"] = new((_, _) => Task.CompletedTask, async (server, size) =>
        {
            var claims = Enumerable.Range(0, size).ToDictionary(Id, _ => new ClaimContent { Resources = Cpu });
            var request = new ReconcileRequest { Owner = "compute", AsOf = server.Engine.Now.ToDateTimeOffset(), Claims = claims };
            var reply = await server.Engine.RunAsync(Credential.System, ReconcileOperations.Reconcile("acme:web", request));
            Assert.Equal(claims.Keys, reply.Value.Added);
        }),
        ["a reconciliation that releases everything"] = new(Claims, async (server, _) =>
        {
            await server.Post("acme:web/reconcile", $"{{owner: compute, asOf: '{TestServer.Start}', claims: {{}}}}").Is(200);
            await server.Quota("acme", "cpu").Has("{used: 0}");
        }),
        ["a list that finds nothing"] = new(Claims, (server, _) => server.Get("acme/claims?subtree=true&owner=nobody").Has("{items: []}")),
        ["a first tariff by label"] = new(Claims, async (server, size) =>
        {
            await server.Put("/v1/tariffs/cpu", "{resource: cpu, price: 1, per: hour, selector: {matchLabels: {zone: a}}}").Is(201);
            await server.Clock("2026-01-01T01:00:00Z");
            await server.Get("acme/balance").Has($"{{balance: -{size / 2}}}");
        }),
        ["a customer's own tariff by label"] = new(Claims, async (server, size) =>
        {
            await server.Put("acme/tariffs/cpu", "{resource: cpu, price: 1, per: hour, selector: {matchLabels: {zone: a}}}").Is(201);
            await server.Clock("2026-01-01T01:00:00Z");
            await server.Get("acme/balance").Has($"{{balance: -{size / 2}}}");
        }),
        ["first tiers after much usage"] = new(Usage, async (server, size) =>
        {
            await server.Put("/v1/tariffs/calls", $"{{resource: calls, included: {size + 1}, price: 1}}").Is(200);
            await server.Post("acme/usage", "{id: more, resources: {calls: 3}}").Is(201, "{cost: 2}");
        }),
        ["hours counted from many running claims"] = new(Claims, async (server, size) =>
        {
            await server.Put("/v1/resources/hours", "{type: metered, counts: [{resource: cpu, weight: 1, per: hour}]}").Is(201);
            await server.Clock("2026-01-01T02:00:00Z");
            await server.Quota("acme", "hours").Has($"{{used: {2 * size}}}");
        }),
        ["one user's figure among many"] = new(UsagePerUser, (server, size) =>
            server.Get($"acme/quotas?resource=calls&label=user={Id(size - 1)}").Has("{items: [{}, {used: 1}]}")),
        ["a policy that pauses the owners of many claims"] = new(ClaimsAndUsage, async (server, _) =>
        {
            await server.Put("acme/policies/stop", "{watch: cost, period: month, threshold: 1, actions: [pause]}").Is(201);
            await server.Get("acme/standing").Has("{actions: [pause]}");
        }),
        ["an offering's policy that fires for many organizations"] = new(OfferingUsers, async (server, size) =>
        {
            await server.Put("/v1/offerings/metal/policies/busy", "{watch: calls, period: day, threshold: 1, actions: [notify, pause]}").Is(201);
            await server.Post("acme/usage", "{id: u, resources: {calls: 5}, offering: metal}").Is(201);
            await server.Engine.DrainAsync();
            await server.Get($"{Id((size / 5) - 1)}/alerts?type=policy.fired").Has("{items: [{}]}");
        }),
        ["deleting a plan and a resource among many organizations"] = new(Organizations, async (server, size) =>
        {
            await server.Put($"{Id(size - 1)}/subscription", "{plan: old}").Is(201);
            await server.Delete("/v1/plans/old").Is(409);
            await server.Delete($"{Id(size - 1)}/subscription").Is(204);
            await server.Delete("/v1/plans/old").Is(204);
            await server.Delete("/v1/resources/spare").Is(204);
        }),
        ["a new default for many projects"] = new(Projects, async (server, size) =>
        {
            await server.Put("/v1/resources/spare", "{type: allocation, defaults: {project: 1}}").Is(200);
            await server.Put($"acme:{Id(size - 1)}/claims/vm", "{resources: {spare: 2}}").Is(403);
            await server.Put("acme", "{timeZone: Asia/Tokyo}").Is(200);
        }),
    };

    private static Dictionary<string, Quantity> Cpu => new() { ["cpu"] = 1 };

    public static async Task Queue(TestServer server, int size)
    {
        await server.Put("acme/grants/cpu", "{limits: [{resource: cpu, value: 1}]}").Is(201);
        await server.Put("acme:web/claims/first", "{resources: {cpu: 1}}").Is(201);
        await Each(server, size, i => ClaimOperations.Put("acme:web", Id(i), new() { Resources = Cpu, Wait = true }));
    }

    public static Task Organizations(TestServer server, int size) => Each(server, size, i => DefinitionOperations.CreateScope(Id(i), null));

    public static string Id(int number) => $"c{number:d5}";

    private static Task Projects(TestServer server, int size) => Each(server, size, i => DefinitionOperations.CreateScope($"acme:{Id(i)}", null));

    private static async Task OfferingQueue(TestServer server, int size)
    {
        await server.Put("/v1/offerings/metal", "{limits: [{resource: cpu, value: 0}]}").Is(200);
        await OfferingUsers(server, size);
    }

    private static async Task OfferingUsers(TestServer server, int size)
    {
        await Organizations(server, size / 5);
        await Each(server, size / 5, i => ClaimOperations.Put(Id(i), "vm", new() { Resources = Cpu, Offering = "metal", Owner = "compute", Wait = true }));
    }

    private static Task Claims(TestServer server, int size) => Each(server, size, i => ClaimOperations.Put(
        "acme:web", Id(i), new() { Resources = Cpu, Owner = "compute", Labels = LabelsOf(i) }));

    private static Dictionary<string, string> LabelsOf(int number) => new() { ["user"] = Id(number), ["zone"] = number % 2 == 0 ? "a" : "b" };

    private static Task Holds(TestServer server, int size) =>
        Each(server, size, i => ClaimOperations.Put("acme:web", Id(i), new() { Resources = Cpu, TtlSeconds = 60 }));

    private static Task Usage(TestServer server, int size) => Each(server, size, i => UsageOperations.Record(
        "acme:web",
        new() { Id = Id(i), Resources = new Dictionary<string, Quantity> { ["calls"] = 1 }, Labels = new Dictionary<string, string> { ["user"] = Id(i) } }));

    private static async Task ClaimsAndUsage(TestServer server, int size)
    {
        await Claims(server, size);
        await Usage(server, size);
    }

    private static async Task ClaimsPerUser(TestServer server, int size)
    {
        await server.Put("acme/grants/each", "{limits: [{resource: cpu, value: 4, per: [user]}]}").Is(201);
        await Claims(server, size);
    }

    private static async Task UsagePerUser(TestServer server, int size)
    {
        await server.Put("acme/grants/each", "{limits: [{resource: calls, value: 2, per: [user]}]}").Is(201);
        await server.Put("acme:web/grants/each", "{limits: [{resource: calls, value: 2, per: [user]}]}").Is(201);
        await Usage(server, size);
    }

    private static async Task Each(TestServer server, int count, Func<int, Operation> make)
    {
        foreach (var part in Enumerable.Range(0, count).Select(make).Chunk(1000))
        {
            Assert.All(await server.Engine.RunAsync(Credential.System, part), reply => Assert.Null(reply.Problem));
        }
    }
}
