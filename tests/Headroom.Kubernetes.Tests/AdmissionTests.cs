using static Headroom.Kubernetes.Tests.Fixtures.Objects;

namespace Headroom.Kubernetes.Tests;

public sealed class AdmissionTests
{
    private static readonly TimeSpan PastTheHold = TimeSpan.FromSeconds(61);

    [Fact]
    public async Task Two_hundred_pods_at_once_in_two_namespaces_with_room_for_ten_give_exactly_ten()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, Namespaces);

        // A busy API server may turn a call away before it is decided; kubectl would repeat that too.
        async Task<int> CreateAsync(int number) =>
            (await env.Tenant.Create(Pod($"pod-{number}", ns: number % 2 == 0 ? "acme-web" : "acme-jobs"))).Status is var status and not 429
                ? status
                : await CreateAsync(number);
        var statuses = await Task.WhenAll(Enumerable.Range(0, 200).Select(CreateAsync));

        Assert.Equal([(201, 10), (403, 190)], statuses.CountBy(status => status).Select(count => (count.Key, count.Value)).Order());
        Assert.Equal(10, (await env.Cluster.List("pods/acme-web")).Count + (await env.Cluster.List("pods/acme-jobs")).Count);
        await env.Uses("acme", "pods", "10");
        Assert.Equal((10, 190), (await env.MetricAsync("quota_claims_granted_total"), await env.MetricAsync("quota_claims_denied_total")));
    }

    [Fact]
    public async Task A_pod_is_refused_once_a_budget_of_hours_is_used_up()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, Namespaces);
        await env.Api("PUT /v1/resources/pod-hours", "{type: metered, counts: [{resource: pods, weight: 60, per: hour}]}").Is(201);
        await env.Api("PUT acme/grants/hours", "{limits: [{resource: pod-hours, value: 1}]}").Is(201);
        await env.Tenant.Create(Pod("first")).Is(201);
        await env.Uses("acme", "pods", "1");

        await env.AdvanceAsync(TimeSpan.FromMinutes(2));

        await env.Tenant.Create(Pod("second")).IsRefused("acme is limited to 1 pod-hour and has used 2");
    }

    [Fact]
    public async Task A_dry_run_a_failed_create_an_eviction_and_a_finished_pod_leak_nothing()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, Namespaces);
        await env.Tenant.Create(Pod("tried"), "?dryRun=All").Is(201);
        await env.Tenant.Create(Pod("tried", "3"), "?dryRun=All").IsRefused(
            "acme is limited to 2 cores of requests.cpu and uses 0 cores; 3 cores more is 1 core over.");
        await env.Api("GET acme:web/claims").Has("{items: []}");

        await env.Tenant.Create(Pod("evicted")).Is(201);
        await env.Tenant.Create(Pod("finished")).Is(201);
        await env.Cluster.Create("{kind: ResourceQuota, metadata: {name: own, namespace: acme-web}, spec: {hard: {requests.cpu: 200m}}}").Is(201);
        await env.Tenant.Refuses(Pod("rejected"), "exceeded quota");
        await env.Tenant.Create(Pod("rejected")).IsRefused("exceeded quota");
        await env.Uses("acme", "pods", "3", held: "1");
        await env.AdvanceAsync(PastTheHold);
        await env.Uses("acme", "pods", "2");

        await env.Cluster.Post("pods/acme-web/evicted/eviction", "{apiVersion: policy/v1, kind: Eviction, metadata: {name: evicted}}").Is(201);
        await env.Cluster.Patch("pods/acme-web/finished/status", "{status: {phase: Succeeded}}").Is(200);
        await Eventually.Holds(() => env.Api("GET acme:web/claims").Has("{items: []}"));
    }

    [Fact]
    public async Task An_update_is_checked_for_its_growth_alone_and_shrinking_passes_above_the_limit()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, Namespaces);
        static string Service(string name, string type) =>
            $"{{kind: Service, metadata: {{name: {name}, namespace: acme-web}}, spec: {{type: {type}, ports: [{{port: 80}}]}}}}";
        await env.Tenant.Create(Service("first", "ClusterIP")).Is(201);
        await env.Tenant.Create(Service("second", "ClusterIP")).Is(201);

        await env.Tenant.Patch("services/acme-web/first", "{spec: {type: LoadBalancer}}").Is(200);
        await env.Tenant.Patch("services/acme-web/second", "{spec: {type: LoadBalancer}}").IsRefused("services.loadbalancers");
        await env.Uses("acme", "services.loadbalancers", "1");

        await env.Api("PUT acme/grants/none", "{mode: cap, limits: [{resource: services.loadbalancers, value: 0}]}").Is(201);
        await env.Tenant.Patch("services/acme-web/first", "{spec: {selector: {app: web}}}").Is(200);
        await env.Tenant.Patch("services/acme-web/first", "{spec: {type: NodePort}}").Is(200);
        await env.Uses("acme", "services.loadbalancers", "0");
    }

    [Fact]
    public async Task Volumes_and_public_addresses_share_one_quota_across_namespaces()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, Namespaces);
        static string Volume(string ns) =>
            $"{{kind: PersistentVolumeClaim, metadata: {{name: data, namespace: {ns}}}, "
            + "spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 6144Mi}}}}";
        static string Address(string ns, string type) =>
            $"{{kind: EIp, metadata: {{name: {type}, namespace: {ns}}}, spec: {{externalNetworkType: {type}}}}}";

        await env.Tenant.Create(Volume("acme-web")).Is(201);
        await env.Tenant.Create(Volume("acme-jobs")).IsRefused("6 GiB more is 2 GiB over");
        await env.Tenant.Create(Address("acme-web", "public")).Is(201);
        await env.Tenant.Create(Address("acme-jobs", "cloud")).Is(201);
        await env.Tenant.Create(Address("acme-jobs", "public")).IsRefused("limited to 1 public-ip ");
        await env.Tenant.Delete("eips/acme-web/public").Is(200);
        await env.Uses("acme", "public-ips", "0");
    }

    [Fact]
    public async Task Where_cpu_is_limited_every_container_must_state_it()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, Namespaces);
        const string Bare = "{kind: Pod, metadata: {name: bare, namespace: acme-web}, spec: {containers: [{name: app, image: app}]}}";
        await env.Tenant.Create(Bare).IsRefused("must specify requests.cpu: app");

        await env.Api("PUT acme/grants/all", "{limits: [{resource: requests.cpu, value: unlimited}]}").Is(201);
        await env.Tenant.Create(Bare).Is(201);
    }

    [Fact]
    public async Task An_organization_that_is_only_warned_sees_the_warning_in_kubectl()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, Namespaces);
        await env.Api("PUT acme", "{onExceed: warn}").Is(200);

        var admitted = await env.Tenant.Create(Pod("large", "3")).Is(201);

        Assert.Contains("acme is over its limit of 2 requests.cpu", admitted.Headers["Warning"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_binding_holds_from_its_first_moment_and_follows_a_move()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, "acme-new", startOperator: false);
        await env.StartOperatorAsync(settings => settings.SyncSeconds = 600);
        await env.Tenant.Create(Pod("large", "3", "acme-new"), "?dryRun=All").Is(201);

        await env.Api("PUT acme:new", "{namespaces: [acme-new]}").Is(201);
        await env.Tenant.Create(Pod("large", "3", "acme-new")).IsRefused("requests.cpu");

        await env.Api("POST acme:new/move", "{parent: 'acme:web'}").Is(200);
        await env.Tenant.Create(Pod("small", "1", "acme-new")).Is(201);
        await env.Uses("acme:web:new", "requests.cpu", "1");
    }

    [Fact]
    public async Task While_the_server_is_down_growth_is_refused_as_unavailable_and_all_else_passes()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, $"{Namespaces} acme-unbound");
        await env.Tenant.Create(Pod("running")).Is(201);
        await env.Uses("acme", "pods", "1");

        env.ToServer.Intercept = _ => (503, "");
        await env.Tenant.Create(Pod("new")).IsRefused("The quota can't be checked now", 503);
        await env.Tenant.Create(Pod("free", "50", "acme-unbound")).Is(201);
        await env.Tenant.Delete("pods/acme-web/running").Is(200);

        env.ToServer.Intercept = _ => null;
        await env.Uses("acme", "pods", "0");
    }

    [Fact]
    public async Task While_the_operator_is_down_only_the_namespaces_of_tenants_are_closed()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, Namespaces);
        await env.NamespaceAsync("acme-addons", "headroom.io/exempt: 'true'");
        await env.NamespaceAsync("acme-unbound");
        await env.IsEnforcedAsync("acme-web");
        await env.StopOperatorAsync();

        await env.Cluster.Create(Pod("app")).IsRefused("failed calling webhook", 500);
        await env.Tenant.Patch("namespaces/acme-web", "{metadata: {labels: {headroom.io/enforced: null}}}").IsRefused("failed calling webhook", 500);
        await env.Tenant.Patch("namespaces/acme-web", "{metadata: {labels: {headroom.io/exempt: 'true'}}}").IsRefused("failed calling webhook", 500);
        await env.Cluster.Create(Pod("app", ns: "acme-unbound")).Is(201);
        await env.Cluster.Create(Pod("app", ns: "acme-addons")).Is(201);
        foreach (var ns in new[] { "kube-system", "headroom-system" })
        {
            await env.Cluster.Create(
                $"{{kind: Service, metadata: {{name: acme, namespace: {ns}}}, spec: {{ports: [{{port: 80}}]}}}}", "?dryRun=All").Is(201);
        }
    }

    [Fact]
    public async Task Two_clusters_share_one_quota_and_neither_recounts_the_others_claims()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, Namespaces, startOperator: false);
        await env.StartOperatorAsync(settings => settings.RecountSeconds = 0.2);
        await using var other = await env.AnotherClusterAsync(Namespaces);

        await other.Tenant.Create(Pod("app", "1500m")).Is(201);
        await env.Tenant.Create(Pod("app", "1")).IsRefused("uses 1.5 cores");
        await env.Tenant.Create(Pod("app", "500m")).Is(201);
        await env.Uses("acme:web", "requests.cpu", "2");

        await env.AdvanceAsync(PastTheHold);
        await env.PassesAsync("recounts", 6);
        await env.Api("GET acme:web/quotas?resource=requests.cpu").Has("{items: [{used: '2'}]}");
    }
}
