using static Headroom.Kubernetes.Tests.Fixtures.Objects;

namespace Headroom.Kubernetes.Tests;

/// <summary>What stopping and restoring do to each kind of workload. <see cref="SuspensionTests"/> covers when they happen.</summary>
public sealed class StoppingTests
{
    private const string App = "deployments/acme-web/app";
    private const string Platform = """
        - {kind: Resource, name: pods, type: allocation}
        - {kind: Resource, name: calls, type: metered}
        - {kind: Plan, name: team}
        - {kind: Plan, name: suspended, limits: [{resource: pods, value: 10}]}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web", namespaces: [acme-web]}
        """;

    private const string StopRule = """
        kind: ClaimRule
        metadata: {name: instances}
        spec:
          target: {apiGroup: compute.example.com, version: v1, kind: Instance, resource: instances}
          stop: {spec: {power: {state: "off"}, replicas: 0}, metadata: {annotations: {example.com/hibernate: "on"}}}
        """;

    private const string Instance = "{kind: Instance, metadata: {name: db, namespace: acme-web}, spec: {replicas: 2, cpu: 1}}";

    [Fact]
    public async Task A_StatefulSet_keeps_its_volumes_while_stopped_and_gets_its_retention_policy_back()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, "acme-web");
        const string Set = "statefulsets/acme-web/db";
        await env.Tenant.Create(Workload(Set, """
            replicas: 2, podManagementPolicy: Parallel, persistentVolumeClaimRetentionPolicy: {whenScaled: Delete, whenDeleted: Delete},
            volumeClaimTemplates: [{metadata: {name: data}, spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 1Gi}}}}]
            """)).Is(201);
        async Task<List<string?>> VolumesAsync() => (await env.Cluster.List("persistentvolumeclaims/acme-web"))
            .FindAll(volume => volume.Text("metadata.deletionTimestamp") is null).ConvertAll(volume => volume.Text("metadata.uid"));
        await env.Cluster.Counts("pods/acme-web", 2);
        var volumes = await VolumesAsync();
        Assert.Equal(2, volumes.Count);

        await env.SubscribeAsync("canceled");
        await env.Cluster.Counts("pods/acme-web", 0);
        Assert.Equal(volumes, await VolumesAsync());

        // A tenant's deployment tool puts the manifest's values back.
        await env.Tenant.Patch(Set, "{spec: {replicas: 2, persistentVolumeClaimRetentionPolicy: {whenScaled: Delete}}}").Is(200);
        await env.Cluster.Shows(Set, "{spec: {replicas: 0, persistentVolumeClaimRetentionPolicy: {whenScaled: Retain, whenDeleted: Delete}}}");

        await env.SubscribeAsync("active");
        await env.Cluster.Counts("pods/acme-web", 2);
        var restored = await env.Cluster.Get(Set).Has("{spec: {replicas: 2, persistentVolumeClaimRetentionPolicy: {whenScaled: Delete}}}");
        Assert.DoesNotContain("headroom.io/", restored.Json!["metadata"]!["annotations"]?.ToJsonString() ?? "", StringComparison.Ordinal);
        Assert.Equal(volumes, await VolumesAsync());
    }

    [Fact]
    public async Task A_rollback_to_a_revision_that_was_once_stopped_keeps_the_present_replicas()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, "acme-web");
        await env.Tenant.Create(Workload(App, "replicas: 2")).Is(201);
        await env.SubscribeAsync("canceled");
        await Eventually.Holds(async () => Assert.Contains(await env.Cluster.List("replicasets/acme-web"), HasSavedReplicas));
        var stoppedRevision = (await env.Cluster.List("replicasets/acme-web")).Single();
        await env.SubscribeAsync("active");
        await env.Cluster.Shows(App, "{spec: {replicas: 2}}");
        await env.Tenant.Patch(App, "{spec: {replicas: 8, template: {metadata: {labels: {version: second}}}}}").Is(200);

        // The revision is as release 0.1.0 left it: with the annotation.
        await RollBackAsync(env, stoppedRevision);

        await env.Cluster.Shows(App, "{metadata: {annotations: {headroom.io/original-replicas: null}}}");
        await env.Cluster.Get(App).Has("{spec: {replicas: 8}}");
        await Eventually.Holds(async () => Assert.DoesNotContain(await env.Cluster.List("replicasets/acme-web"), HasSavedReplicas));
    }

    [Fact]
    public async Task A_rollback_while_stopped_does_not_lose_the_saved_replicas()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, "acme-web");
        await env.Tenant.Create(Workload(App, "replicas: 3")).Is(201);
        await env.Cluster.Counts("replicasets/acme-web", 1);
        var first = (await env.Cluster.List("replicasets/acme-web")).Single();
        await env.Tenant.Patch(App, "{spec: {template: {metadata: {labels: {version: second}}}}}").Is(200);
        await env.SubscribeAsync("canceled");
        await env.Cluster.Shows(App, "{spec: {replicas: 0}}");

        await RollBackAsync(env, first);

        await env.Cluster.Shows(App, "{metadata: {annotations: {headroom.io/original-replicas: '3'}}}");
        await env.SubscribeAsync("active");
        await env.Cluster.Shows(App, "{spec: {replicas: 3}}");
    }

    [Fact]
    public async Task What_release_0_1_0_stopped_is_restored()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, "acme-web", startOperator: false);
        const string Saved = "annotations: {headroom.io/original-replicas: '3'}";
        await env.Cluster.Create(Workload(App, "replicas: 0", metadata: Saved)).Is(201);
        await env.Cluster.Create(Workload("statefulsets/acme-web/db", "replicas: 0", metadata: Saved)).Is(201);
        await env.Cluster.Create(Workload("cronjobs/acme-web/report", "suspend: true", metadata: "annotations: {headroom.io/original-suspend: 'false'}"))
            .Is(201);

        // That release stopped no ReplicaSets, so this annotation was copied from a Deployment.
        await env.Cluster.Create(Workload("replicasets/acme-web/orphan", "replicas: 0", metadata: Saved)).Is(201);
        await env.StartOperatorAsync();

        await env.Cluster.Shows(App, "{spec: {replicas: 3}}");
        await env.Cluster.Shows("statefulsets/acme-web/db", "{spec: {replicas: 3}}");
        await env.Cluster.Shows("cronjobs/acme-web/report", "{spec: {suspend: false}}");
        await Eventually.Holds(async () => Assert.False(HasSavedReplicas((await env.Cluster.Get("replicasets/acme-web/orphan")).Json!)));
        await env.Cluster.Get("replicasets/acme-web/orphan").Has("{spec: {replicas: 0}}");
    }

    [Fact]
    public async Task A_virtual_machine_is_halted_and_gets_back_whichever_field_it_had()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, "acme-web");
        (string Name, string Spec)[] machines = [("old", "running: true"), ("new", "runStrategy: RerunOnFailure"), ("idle", "running: false")];
        foreach (var (name, spec) in machines)
        {
            await env.Tenant.Create($"{{kind: VirtualMachine, metadata: {{name: {name}, namespace: acme-web}}, spec: {{{spec}}}}}").Is(201);
        }

        const string Halted = "{spec: {running: null, runStrategy: Halted}}";
        await env.SubscribeAsync("canceled");
        await Task.WhenAll(machines.Select(machine => env.Cluster.Shows($"virtualmachines/acme-web/{machine.Name}", Halted)));
        await env.Tenant.Patch("virtualmachines/acme-web/new", "{spec: {runStrategy: null, running: true}}").Is(200);
        await env.Cluster.Shows("virtualmachines/acme-web/new", Halted);
        await env.StopsWritingAsync("suspension", 10);

        await env.SubscribeAsync("active");
        await Task.WhenAll(machines.Select(machine => HasSpecAsync(env, $"virtualmachines/acme-web/{machine.Name}", machine.Spec)));
    }

    [Theory]
    [InlineData("the tenant returns")]
    [InlineData("the rule is deleted")]
    [InlineData("the rule loses its stop")]
    public async Task A_rule_stops_its_kind_until(string until)
    {
        await using var env = await TestEnvironment.StartAsync(Platform, "acme-web");
        await env.Cluster.Create(StopRule).Is(201);
        await env.Cluster.Shows("claimrules/instances", "{metadata: {finalizers: [headroom.io/restore-stopped]}, status: {conditions: [{status: 'True'}]}}");
        await env.Tenant.Create(Instance).Is(201);

        await env.SubscribeAsync("canceled");
        await env.Cluster.Shows(
            "instances/acme-web/db", "{metadata: {annotations: {example.com/hibernate: 'on'}}, spec: {power: {state: 'off'}, replicas: 0, cpu: 1}}");
        await env.Tenant.Patch("instances/acme-web/db", "{metadata: {annotations: {contact: ops}}}").Is(200);
        await (until switch
        {
            "the tenant returns" => env.SubscribeAsync("active"),
            "the rule is deleted" => env.Cluster.Delete("claimrules/instances").Is(200),
            _ => env.Cluster.Patch("claimrules/instances", "{spec: {stop: null, resources: [{name: pods, value: 0}]}}").Is(200),
        });

        await HasSpecAsync(env, "instances/acme-web/db", "replicas: 2, cpu: 1");
        Assert.Equal("""{"contact":"ops"}""", (await env.Cluster.Get("instances/acme-web/db")).Json!["metadata"]!["annotations"]!.ToJsonString());
        await (until == "the rule is deleted" ? env.Cluster.Lacks("claimrules/instances") : Task.CompletedTask);
    }

    [Fact]
    public async Task An_object_that_no_longer_fits_stays_stopped_with_an_event_until_there_is_room()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, "acme-web");
        await env.Cluster.Create($"{StopRule}\n  replicas: .spec.replicas\n  resources: [{{name: pods, value: 1}}]").Is(201);
        await env.Tenant.Create(Instance).Is(201);
        await env.Uses("acme", "pods", "2");
        await env.SubscribeAsync("canceled");
        await env.Uses("acme", "pods", "0");

        await env.Api("PUT acme/grants/small", "{mode: cap, limits: [{resource: pods, value: 1}]}").Is(201);
        await env.SubscribeAsync("active");
        await env.Cluster.Reports("acme-web", "NotRestored", "acme is limited to 1 pod and");

        await env.Api("DELETE acme/grants/small").Is(204);
        await HasSpecAsync(env, "instances/acme-web/db", "replicas: 2, cpu: 1");
        await env.Uses("acme", "pods", "2");
    }

    [Fact]
    public async Task A_saved_state_that_reaches_outside_the_spec_is_dropped_and_restores_nothing()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, "acme-web");
        const string Saved = """annotations: {headroom.io/original-fields: '{"metadata": {"finalizers": ["example.com/keep"]}}'}""";
        await env.Tenant.Create(Workload(App, "replicas: 1", metadata: Saved)).Is(201);

        await env.Cluster.Shows(App, "{metadata: {annotations: {headroom.io/original-fields: null}, finalizers: null}, spec: {replicas: 1}}");
    }

    [Fact]
    public async Task No_pod_can_be_created_while_canceled_or_paused_though_the_floor_has_room()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, "acme-web");
        await env.SubscribeAsync("suspended");
        await env.Tenant.Create(Pod("during-grace")).Is(201);

        await env.SubscribeAsync("canceled");
        await env.Tenant.Refuses(Pod("app"), "The subscription of acme is canceled. No pods can be created");
        await env.SubscribeAsync("active");
        await env.Tenant.Create(Pod("app")).Is(201);

        await env.Api("PUT acme:web/policies/budget", "{watch: calls, period: month, threshold: 10, actions: [pause]}").Is(201);
        await env.Api("POST acme:web/usage", "{id: burst, resources: {calls: 11}}").Is(201);
        await env.Tenant.Refuses(Pod("another"), "acme:web is paused");
    }

    private static bool HasSavedReplicas(JsonNode item) => item["metadata"]!["annotations"]?["headroom.io/original-replicas"] is not null;

    private static Task HasSpecAsync(TestEnvironment env, string item, string spec) => Eventually.Holds(async () =>
    {
        var actual = (await env.Cluster.Get(item)).Json!["spec"];
        Assert.True(JsonNode.DeepEquals(Shorthand.Parse($"{{{spec}}}"), actual), actual!.ToJsonString());
    });

    // As "kubectl rollout undo" does, it replaces the Deployment's template and annotations with those of the revision.
    private static Task<Answer> RollBackAsync(TestEnvironment env, JsonNode revision)
    {
        var saved = revision["metadata"]!["annotations"]?["headroom.io/original-replicas"]?.ToJsonString() ?? "null";
        return env.Tenant.Patch(App, $$"""
            metadata: {annotations: {headroom.io/original-replicas: {{saved}} } }
            spec: {template: {metadata: {labels: {version: null} } } }
            """).Is(200);
    }
}
