using static Headroom.Kubernetes.Tests.Staging.Objects;

namespace Headroom.Kubernetes.Tests;

public sealed class AdmissionTests
{
    private static readonly TimeSpan PastTheHold = TimeSpan.FromSeconds(61);

    [Fact]
    public async Task Two_hundred_pods_at_once_in_two_namespaces_with_room_for_ten_give_exactly_ten()
    {
        await using var stage = await Stage.StartAsync(Platform, Namespaces);

        // A busy API server may turn a call away before it is decided; kubectl would repeat that too.
        async Task<int> CreateAsync(int number) =>
            (await stage.Tenant.Create(Pod($"pod-{number}", space: number % 2 == 0 ? "acme-web" : "acme-jobs"))).Status is var status and not 429
                ? status
                : await CreateAsync(number);
        var statuses = await Task.WhenAll(Enumerable.Range(0, 200).Select(CreateAsync));

        Assert.Equal([(201, 10), (403, 190)], statuses.CountBy(status => status).Select(count => (count.Key, count.Value)).Order());
        Assert.Equal(10, (await stage.Cluster.List("pods/acme-web")).Count + (await stage.Cluster.List("pods/acme-jobs")).Count);
        await stage.Uses("acme", "pods", "10");
        Assert.Equal((10, 190), (await stage.MetricAsync("quota_claims_granted_total"), await stage.MetricAsync("quota_claims_denied_total")));
    }

    [Fact]
    public async Task A_dry_run_a_failed_create_an_eviction_and_a_finished_pod_leak_nothing()
    {
        await using var stage = await Stage.StartAsync(Platform, Namespaces);
        await stage.Tenant.Create(Pod("tried"), "?dryRun=All").Is(201);
        await stage.Tenant.Create(Pod("tried", "3"), "?dryRun=All").IsRefused(
            "acme is limited to 2 cores of requests.cpu and uses 0 cores; 3 cores more is 1 cores over.");
        await stage.Api("GET acme:web/claims").Has("{items: []}");

        await stage.Tenant.Create(Pod("evicted")).Is(201);
        await stage.Tenant.Create(Pod("finished")).Is(201);
        await stage.Tenant.Create(Pod("finished")).Is(409);
        await stage.Uses("acme", "pods", "3", held: "1");
        await stage.AdvanceAsync(PastTheHold);
        await stage.Uses("acme", "pods", "2");

        await stage.Cluster.Post("pods/acme-web/evicted/eviction", "{apiVersion: policy/v1, kind: Eviction, metadata: {name: evicted}}").Is(201);
        await stage.Cluster.Patch("pods/acme-web/finished/status", "{status: {phase: Succeeded}}").Is(200);
        await Eventually.Holds(() => stage.Api("GET acme:web/claims").Has("{items: []}"));
    }

    [Fact]
    public async Task An_update_is_checked_for_its_growth_alone_and_shrinking_passes_above_the_limit()
    {
        await using var stage = await Stage.StartAsync(Platform, Namespaces);
        static string Service(string name, string type) =>
            $"{{kind: Service, metadata: {{name: {name}, namespace: acme-web}}, spec: {{type: {type}, ports: [{{port: 80}}]}}}}";
        await stage.Tenant.Create(Service("first", "ClusterIP")).Is(201);
        await stage.Tenant.Create(Service("second", "ClusterIP")).Is(201);

        await stage.Tenant.Patch("services/acme-web/first", "{spec: {type: LoadBalancer}}").Is(200);
        await stage.Tenant.Patch("services/acme-web/second", "{spec: {type: LoadBalancer}}").IsRefused("services.loadbalancers");
        await stage.Uses("acme", "services.loadbalancers", "1");

        await stage.Api("PUT acme/grants/none", "{mode: cap, limits: [{resource: services.loadbalancers, value: 0}]}").Is(201);
        await stage.Tenant.Patch("services/acme-web/first", "{spec: {selector: {app: web}}}").Is(200);
        await stage.Tenant.Patch("services/acme-web/first", "{spec: {type: NodePort}}").Is(200);
        await stage.Uses("acme", "services.loadbalancers", "0");
    }

    [Fact]
    public async Task Volumes_and_public_addresses_share_one_quota_across_namespaces()
    {
        await using var stage = await Stage.StartAsync(Platform, Namespaces);
        static string Volume(string space) =>
            $"{{kind: PersistentVolumeClaim, metadata: {{name: data, namespace: {space}}}, "
            + "spec: {accessModes: [ReadWriteOnce], resources: {requests: {storage: 6144Mi}}}}";
        static string Address(string space, string type) =>
            $"{{kind: EIp, metadata: {{name: {type}, namespace: {space}}}, spec: {{externalNetworkType: {type}}}}}";

        await stage.Tenant.Create(Volume("acme-web")).Is(201);
        await stage.Tenant.Create(Volume("acme-jobs")).IsRefused("6 GiB more is 2 GiB over");
        await stage.Tenant.Create(Address("acme-web", "public")).Is(201);
        await stage.Tenant.Create(Address("acme-jobs", "cloud")).Is(201);
        await stage.Tenant.Create(Address("acme-jobs", "public")).IsRefused("public-ips");
        await stage.Tenant.Delete("eips/acme-web/public").Is(200);
        await stage.Uses("acme", "public-ips", "0");
    }

    [Fact]
    public async Task Where_cpu_is_limited_every_container_must_state_it()
    {
        await using var stage = await Stage.StartAsync(Platform, Namespaces);
        const string Bare = "{kind: Pod, metadata: {name: bare, namespace: acme-web}, spec: {containers: [{name: app, image: app}]}}";
        await stage.Tenant.Create(Bare).IsRefused("must specify requests.cpu: app");

        await stage.Api("PUT acme/grants/all", "{limits: [{resource: requests.cpu, value: unlimited}]}").Is(201);
        await stage.Tenant.Create(Bare).Is(201);
    }

    [Fact]
    public async Task An_organization_that_is_only_warned_sees_the_warning_in_kubectl()
    {
        await using var stage = await Stage.StartAsync(Platform, Namespaces);
        await stage.Api("PUT acme", "{onExceed: warn}").Is(200);

        var admitted = await stage.Tenant.Create(Pod("large", "3")).Is(201);

        Assert.Contains("acme is over its limit of 2 requests.cpu", admitted.Headers["Warning"], StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_binding_holds_from_its_first_moment_and_follows_a_move()
    {
        await using var stage = await Stage.StartAsync(Platform, "acme-new", startOperator: false);
        await stage.StartOperatorAsync(settings => settings.SyncSeconds = 600);
        await stage.Tenant.Create(Pod("large", "3", "acme-new"), "?dryRun=All").Is(201);

        await stage.Api("PUT acme:new", "{namespaces: [acme-new]}").Is(201);
        await stage.Tenant.Create(Pod("large", "3", "acme-new")).IsRefused("requests.cpu");

        await stage.Api("POST acme:new/move", "{parent: 'acme:web'}").Is(200);
        await stage.Tenant.Create(Pod("small", "1", "acme-new")).Is(201);
        await stage.Uses("acme:web:new", "requests.cpu", "1");
    }

    [Fact]
    public async Task While_the_server_is_down_growth_is_refused_as_unavailable_and_all_else_passes()
    {
        await using var stage = await Stage.StartAsync(Platform, $"{Namespaces} acme-unbound");
        await stage.Tenant.Create(Pod("running")).Is(201);
        await stage.Uses("acme", "pods", "1");

        stage.ToServer.Intercept = _ => (503, "");
        await stage.Tenant.Create(Pod("new")).IsRefused("The quota can't be checked now", 503);
        await stage.Tenant.Create(Pod("free", "50", "acme-unbound")).Is(201);
        await stage.Tenant.Delete("pods/acme-web/running").Is(200);

        stage.ToServer.Intercept = _ => null;
        await stage.Uses("acme", "pods", "0");
    }

    [Fact]
    public async Task While_the_operator_is_down_only_exempt_namespaces_take_new_pods()
    {
        await using var stage = await Stage.StartAsync(Platform, Namespaces);
        await stage.NamespaceAsync("acme-addons", "headroom.io/exempt: 'true'");
        await stage.StopOperatorAsync();

        await stage.Cluster.Create(Pod("app")).IsRefused("failed calling webhook", 500);
        await stage.Cluster.Create(Pod("app", space: "acme-addons")).Is(201);
        foreach (var space in new[] { "kube-system", "headroom-system" })
        {
            await stage.Cluster.Create(
                $"{{kind: Service, metadata: {{name: acme, namespace: {space}}}, spec: {{ports: [{{port: 80}}]}}}}", "?dryRun=All").Is(201);
        }
    }

    [Fact]
    public async Task Two_clusters_share_one_quota_and_neither_recounts_the_others_claims()
    {
        await using var stage = await Stage.StartAsync(Platform, Namespaces, startOperator: false);
        await stage.StartOperatorAsync(settings => settings.RecountSeconds = 0.2);
        await using var other = await stage.AnotherClusterAsync(Namespaces);

        await other.Tenant.Create(Pod("app", "1500m")).Is(201);
        await stage.Tenant.Create(Pod("app", "1")).IsRefused("uses 1.5 cores");
        await stage.Tenant.Create(Pod("app", "500m")).Is(201);
        await stage.Uses("acme:web", "requests.cpu", "2");

        await stage.AdvanceAsync(PastTheHold);
        await stage.PassesAsync("recounts", 6);
        await stage.Api("GET acme:web/quotas?resource=requests.cpu").Has("{items: [{used: '2'}]}");
    }
}
