namespace Headroom.Kubernetes.Tests;

public sealed class SuspensionTests
{
    private const string Platform = """
        - {kind: Resource, name: calls, type: metered}
        - {kind: Plan, name: team}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web", namespaces: [acme-web]}
        - {kind: Scope, name: "acme:jobs", namespaces: [acme-jobs]}
        """;

    private static readonly (string Item, string Field, string Value)[] Originals =
    [
        ("deployments/acme-web/app", "replicas", "3"),
        ("deployments/acme-web/idle", "replicas", "0"),
        ("statefulsets/acme-web/db", "replicas", "2"),
        ("cronjobs/acme-web/report", "suspend", "false"),
        ("cronjobs/acme-web/retired", "suspend", "true"),
    ];

    [Fact]
    public async Task A_canceled_organization_is_stopped_and_later_restored_exactly_whatever_was_scaled_meanwhile()
    {
        await using var stage = await StartAsync();
        await SubscribeAsync(stage, "suspended");
        await StandingIsAskedAsync(stage);
        await stage.Cluster.Get("deployments/acme-web/app").Has("{spec: {replicas: 3}}");

        await SubscribeAsync(stage, "canceled");
        await AreStoppedAsync(stage);
        await stage.Cluster.Reports("acme-web", "Stopped", "The subscription of acme is canceled.");
        await stage.Tenant.Patch("deployments/acme-web/app", "{spec: {replicas: 7}}").Is(200);
        await stage.Tenant.Patch("deployments/acme-web/idle", "{spec: {replicas: 1}}").Is(200);
        await AreStoppedAsync(stage);
        await stage.RestsAsync("suspension", 30);

        await SubscribeAsync(stage, "active");
        await AreRestoredAsync(stage);
    }

    [Fact]
    public async Task The_originals_survive_conflicts_and_an_operator_that_dies_half_way_in_each_direction()
    {
        await using var stage = await StartAsync();
        async Task DieHalfWayAsync(string status)
        {
            // The first write meets a conflict, the next two pass, and no later one arrives.
            var writes = 0;
            stage.ToCluster.Intercept = call => !call.StartsWith("PATCH /apis/apps", StringComparison.Ordinal)
                && !call.StartsWith("PATCH /apis/batch", StringComparison.Ordinal)
                ? null
                : Interlocked.Increment(ref writes) switch { 1 => (409, "{}"), 2 or 3 => null, _ => (503, "{}") };
            await SubscribeAsync(stage, status);
            await Eventually.Holds(() => writes > Originals.Length);
            await stage.StopOperatorAsync();
            stage.ToCluster.Intercept = _ => null;
            await stage.StartOperatorAsync();
        }

        await DieHalfWayAsync("canceled");
        await AreStoppedAsync(stage);
        await DieHalfWayAsync("active");
        await AreRestoredAsync(stage);
    }

    [Fact]
    public async Task A_pause_policy_stops_only_its_own_scope_and_an_outage_restores_nothing()
    {
        await using var stage = await StartAsync();
        await stage.Cluster.Create(Manifest("deployments/acme-jobs/worker", "replicas: 1")).Is(201);
        await stage.Api("PUT acme:web/policies/budget", "{watch: calls, period: month, threshold: 10, actions: [pause]}").Is(201);
        await stage.Api("POST acme:web/usage", "{id: burst, resources: {calls: 11}}").Is(201);
        await AreStoppedAsync(stage);

        stage.ToServer.Intercept = _ => (500, "");
        await StandingIsAskedAsync(stage);
        await stage.Cluster.Get("deployments/acme-web/app").Has("{spec: {replicas: 0}}");
        await stage.Cluster.Get("deployments/acme-jobs/worker").Has("{spec: {replicas: 1}}");

        stage.ToServer.Intercept = _ => null;
        await stage.Api("DELETE acme:web/policies/budget").Is(204);
        await AreRestoredAsync(stage);
    }

    // Passes over one namespace don't overlap, so by the third question a whole pass has seen the present standing.
    private static Task StandingIsAskedAsync(Stage stage)
    {
        stage.ToServer.Calls.Clear();
        return Eventually.Holds(() => stage.ToServer.Calls.Count(call => call.EndsWith(":web/standing", StringComparison.Ordinal)) >= 3);
    }

    private static async Task SubscribeAsync(Stage stage, string status) =>
        Assert.InRange((await stage.Api("PUT acme/subscription", $"{{plan: team, status: {status}}}")).Status, 200, 201);

    private static async Task AreStoppedAsync(Stage stage)
    {
        foreach (var (item, field, value) in Originals)
        {
            var (stopped, saved) = (field == "suspend" ? "true" : "0", $"headroom.io/original-{field}: '{value}'");
            await stage.Cluster.Shows(item, $"{{spec: {{{field}: {stopped}}}, metadata: {{annotations: {{{saved}}}}}}}");
        }
    }

    private static Task AreRestoredAsync(Stage stage) => Eventually.Holds(async () =>
    {
        foreach (var (item, field, value) in Originals)
        {
            var restored = await stage.Cluster.Get(item).Has($"{{spec: {{{field}: {value}}}}}");
            Assert.Null(restored.Json!["metadata"]!["annotations"]?[$"headroom.io/original-{field}"]);
        }
    });

    private static string Manifest(string item, string spec)
    {
        var (parts, containers) = (item.Split('/'), "containers: [{name: app, image: app}]");
        var metadata = $"metadata: {{name: {parts[2]}, namespace: {parts[1]}}}";
        var pods = $"selector: {{matchLabels: {{app: {parts[2]}}}}}, template: {{metadata: {{labels: {{app: {parts[2]}}}}}, spec: {{{containers}}}}}";
        var job = $"jobTemplate: {{spec: {{template: {{spec: {{restartPolicy: Never, {containers}}}}}}}}}";
        return parts[0] switch
        {
            "deployments" => $"{{kind: Deployment, {metadata}, spec: {{{spec}, {pods}}}}}",
            "statefulsets" => $"{{kind: StatefulSet, {metadata}, spec: {{{spec}, serviceName: db, {pods}}}}}",
            _ => $"{{kind: CronJob, {metadata}, spec: {{{spec}, schedule: '0 0 1 1 *', {job}}}}}",
        };
    }

    private static async Task<Stage> StartAsync()
    {
        var stage = await Stage.StartAsync(Platform, Objects.Namespaces);
        return await stage.Given(() => Task.WhenAll(Originals.Select(original =>
            stage.Cluster.Create(Manifest(original.Item, $"{original.Field}: {original.Value}")).Is(201))));
    }
}
