using static Headroom.Kubernetes.Tests.Fixtures.Objects;

namespace Headroom.Kubernetes.Tests;

/// <summary>Every name that a ResourceQuota accepts is enforced once it is registered.</summary>
public sealed class QuotaNameTests
{
    private const string Gpus = "gpu.example.com.deviceclass.resource.k8s.io/devices";
    private const string Scopes = """
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web", namespaces: [acme-web]}
        """;

    [Fact]
    public async Task A_limit_of_zero_refuses_under_each_name()
    {
        var pod = Manifest("Pod", "app", "spec: {containers: [{name: app, image: app, resources: {limits: "
            + "{cpu: 1, memory: 1Gi, ephemeral-storage: 1Gi, hugepages-2Mi: 2Mi}}}]}");
        var service = Manifest("Service", "web", "spec: {ports: [{port: 80}]}");
        (string Resource, string Item)[] cases =
        [
            ("cpu", pod), ("memory", pod), ("ephemeral-storage", pod), ("hugepages-2Mi", pod), ("count/pods", pod), ("count/services", service),
            ("configmaps", Manifest("ConfigMap", "settings")),
            ("count/configmaps", Manifest("ConfigMap", "settings")),
            ("secrets", Manifest("Secret", "key")),
            ("resourcequotas", Manifest("ResourceQuota", "own")),
            ("replicationcontrollers", Workload("replicationcontrollers/acme-web/app", "replicas: 0")),
            ("count/deployments.apps", Workload("deployments/acme-web/app", "replicas: 0")),
            ("count/instances.compute.example.com", Manifest("Instance", "vm", "spec: {}")),
        ];
        await using var env = await StartAsync([.. cases.Select(each => (each.Resource, "unlimited"))]);

        foreach (var (resource, item) in cases)
        {
            Assert.InRange((await env.Api("PUT acme/grants/none", $"{{limits: [{{resource: {resource}, value: 0}}]}}")).Status, 200, 201);
            await env.Tenant.Refuses(item, $" {resource} and uses");
        }
    }

    [Fact]
    public async Task Objects_that_are_older_than_their_resource_count_and_only_their_metadata_is_read()
    {
        await using var env = await StartAsync();
        await env.Tenant.Create(Manifest("Secret", "first", "stringData: {password: a}")).Is(201);

        await env.Api("PUT /v1/resources/secrets", "{type: allocation, defaults: {organization: 2}}").Is(201);
        await env.Uses("acme", "secrets", "1");
        await env.Tenant.Create(Manifest("Secret", "second")).Is(201);
        await env.Uses("acme", "secrets", "2");
        await env.Tenant.Refuses(Manifest("Secret", "third"), "limited to 2 secrets");
        await env.Tenant.Patch("secrets/acme-web/first", "{stringData: {password: b}}").Is(200);
        await env.Tenant.Delete("secrets/acme-web/first").Is(200);
        await env.Uses("acme", "secrets", "1");

        var reads = env.ToCluster.Calls.Where(call => call.Contains("/secrets?", StringComparison.Ordinal))
            .Where(call => !call.Contains("/headroom-system/", StringComparison.Ordinal)).ToList();
        Assert.NotEmpty(reads);
        Assert.All(reads, call => Assert.Contains("as=PartialObjectMetadata", call, StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_limited_kind_that_the_operator_may_not_list_is_refused_with_the_cause()
    {
        await using var env = await TestEnvironment.StartAsync($"{Scopes}\n{Resource("secrets", "5")}\n{Resource("configmaps", "unlimited")}", "acme-web");

        await env.Tenant.Refuses(Manifest("Secret", "key"), "The operator may not list secrets.");
        await env.Tenant.Create(Manifest("ConfigMap", "settings")).Is(201);
    }

    [SkippableFact]
    public async Task Devices_count_by_their_class()
    {
        await using var env = await StartAsync((Gpus, "3"));
        Skip.If((await env.Cluster.Get("resourceclaims")).Status == 404, "The cluster has no resource.k8s.io/v1.");
        static string Claim(string name, int count) =>
            Manifest("ResourceClaim", name, $"spec: {{devices: {{requests: [{{name: gpu, exactly: {{deviceClassName: gpu.example.com, count: {count}}}}}]}}}}");

        await env.Tenant.Refuses(Claim("large", 4), "4 more is 1 over");
        await env.Tenant.Create(Claim("first", 2)).Is(201);
        await env.Uses("acme", Gpus, "2");
        await env.Tenant.Create(Claim("second", 2)).IsRefused(Gpus);
        await env.Tenant.Delete("resourceclaims/acme-web/first").Is(200);
        await env.Uses("acme", Gpus, "0");
    }

    [Fact]
    public async Task A_limit_can_select_a_priority_class()
    {
        await using var env = await TestEnvironment.StartAsync(
            $$"""
            {{Scopes}}
            - {kind: Resource, name: pods, type: allocation, dimensions: [priorityClass]}
            - {kind: Grant, scope: acme, name: urgent, limits: [{resource: pods, value: 1, selector: {matchLabels: {priorityClass: urgent} } }]}
            """,
            "acme-web");
        await env.Cluster.Ensure("{kind: PriorityClass, metadata: {name: urgent}, value: 1000}");
        static string Urgent(string name) => Manifest("Pod", name, "spec: {priorityClassName: urgent, containers: [{name: app, image: app}]}");

        await env.Tenant.Admits(Urgent("first"));
        await env.Tenant.Create(Urgent("first")).Is(201);
        await env.Tenant.Create(Urgent("second")).IsRefused("1 pod (priorityClass=urgent)");
        await env.Tenant.Create(Pod("ordinary")).Is(201);
    }

    [Fact]
    public async Task Rules_can_count_kinds_of_the_core_group_beside_their_built_in_names()
    {
        await using var env = await StartAsync(("licences", "3"), ("pods", "10"));
        static string Rule(string kind) => $$"""
            kind: ClaimRule
            metadata: {name: {{Kubectl.PluralOf(kind)}} }
            spec:
              target: {apiGroup: "", version: v1, kind: {{kind}}, resource: {{Kubectl.PluralOf(kind)}} }
              resources: [{name: licences, path: ".metadata.annotations['example.com/licences']", value: 0}]
            """;
        static string Licensed(string kind, int count, string spec = "") =>
            $"{{kind: {kind}, metadata: {{name: app, namespace: acme-web, annotations: {{example.com/licences: '{count}'}}}}, {spec}}}";
        await env.Cluster.Create(Rule("Pod")).Is(201);
        await env.Cluster.Create(Rule("ConfigMap")).Is(201);

        await env.Tenant.Refuses(Licensed("ConfigMap", 4), "4 more is 1 over");
        await env.Tenant.Create(Licensed("ConfigMap", 1)).Is(201);
        await env.Tenant.Create(Licensed("Pod", 2, "spec: {containers: [{name: app, image: app}]}")).Is(201);
        await env.Uses("acme", "licences", "3");
        await env.Uses("acme", "pods", "1");
        await env.Tenant.Patch("pods/acme-web/app", "{metadata: {annotations: {example.com/licences: '3'}}}").IsRefused("1 more is 1 over");

        await env.Cluster.Patch("pods/acme-web/app/status", "{status: {phase: Succeeded}}").Is(200);
        await env.Uses("acme", "licences", "1");
    }

    [SkippableFact]
    public async Task An_infeasible_resize_frees_its_room_and_the_next_resize_is_checked_again()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, "acme-web");
        Skip.IfNot(env.IsInProcess, "The test writes the status of a node that resizes pods.");
        Task<Answer> ResizeAsync(string cpu) =>
            env.Tenant.Patch("pods/acme-web/app/resize", $"{{spec: {{containers: [{{name: app, image: app, resources: {{requests: {{cpu: '{cpu}'}}}}}}]}}}}");
        await env.Tenant.Create(Pod("app", "500m")).Is(201);
        await ResizeAsync("2").Is(200);
        await env.Uses("acme", "requests.cpu", "2");

        await env.Cluster.Patch("pods/acme-web/app/status", """
            status:
              conditions: [{type: PodResizePending, status: "True", reason: Infeasible}]
              containerStatuses: [{name: app, allocatedResources: {cpu: 500m}, resources: {requests: {cpu: 500m}}}]
            """).Is(200);
        await env.Uses("acme", "requests.cpu", "0.5");
        await env.Tenant.Create(Pod("other", "1")).Is(201);

        await ResizeAsync("1500m").IsRefused("1 core more is 0.5 cores over");
    }

    private static string Manifest(string kind, string name, string fields = "") =>
        $"{{kind: {kind}, metadata: {{name: {name}, namespace: acme-web}}, {fields}}}";

    private static string Resource(string name, string limit) => $"- {{kind: Resource, name: {name}, type: allocation, defaults: {{organization: {limit}}}}}";

    private static async Task<TestEnvironment> StartAsync(params (string Name, string Limit)[] resources)
    {
        var definitions = string.Join('\n', resources.Select(each => Resource(each.Name, each.Limit)).Append(Scopes));
        var env = await TestEnvironment.StartAsync(definitions, "acme-web", startOperator: false);
        return await env.Given(async () =>
        {
            await Installation.AllowCountingAnyKindAsync(env.Cluster);
            await env.StartOperatorAsync();
        });
    }
}
