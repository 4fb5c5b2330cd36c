using static Headroom.Kubernetes.Tests.Fixtures.KubeDcCluster;

namespace Headroom.Kubernetes.Tests;

/// <summary>What tenants can see and do with only the stock roles.</summary>
public sealed class SelfServiceTests
{
    private const string Cap = "resourcequotagrants/acme-web/own";

    [Fact]
    public async Task A_viewer_reads_grants_and_claims_in_its_namespace_only_and_changes_nothing()
    {
        await using var env = await TestEnvironment.StartAsync(Objects.Platform, Objects.Namespaces);
        var viewer = await UserAsync(env, "view");
        await env.Cluster.Create(Grant("platform", "base", 5)).Is(201);
        await env.Tenant.Create(Objects.Pod("app")).Is(201);

        await viewer.Shows("resourcequotagrants/acme-web/platform", "{status: {usage: [{name: pods, buckets: [{used: '1'}]}]}}");
        await viewer.Get("resourcequotaclaims/acme-web").Is(200);
        await viewer.Get("organizations/acme-web").Is(200);
        await viewer.Get("resourcequotagrants/acme-jobs").Is(403);
        await viewer.Create(Grant("own", "cap", 1)).IsRefused("cannot create");
    }

    [Fact]
    public async Task An_admin_lowers_its_own_quota_with_a_cap_and_can_do_nothing_that_raises_it_or_touches_others()
    {
        await using var env = await TestEnvironment.StartAsync(Objects.Platform, Objects.Namespaces);
        var admin = await UserAsync(env, "admin");
        await env.Cluster.Create(Grant("platform", "cap", 5)).Is(201);

        await admin.Admits(Grant("own", "cap", 0));
        await admin.Create(Grant("own", "cap", 0)).Is(201);
        await env.Tenant.Refuses(Objects.Pod("app"), "acme:web is limited to 0 pods");
        await admin.Patch(Cap, "{spec: {limits: [{name: pods, buckets: [{value: 100}]}]}}").Is(200);
        await Eventually.Holds(() => env.Api("GET acme:web/quotas?resource=pods").Has("{items: [{limit: '5'}]}"));

        await admin.Create(Grant("more", "base", 100)).IsRefused("whose mode is not cap");
        await admin.Create(Grant("more", "add", 100)).IsRefused("whose mode is not cap");
        await admin.Patch(Cap, "{spec: {mode: base}}").IsRefused("whose mode is not cap");
        await admin.Patch(Cap, "{spec: {resourceRef: {kind: Organization, name: acme}}}").IsRefused("outside this namespace's");
        await admin.Patch("resourcequotagrants/acme-web/platform", "{metadata: {labels: {headroom.io/tenant-cap: 'true'}}}").IsRefused("can't be added");
        await admin.Patch("resourcequotagrants/acme-web/platform", "{spec: {limits: []}}").IsRefused("the platform made");
        await admin.Delete("resourcequotagrants/acme-web/platform").IsRefused("the platform made");
        await env.Tenant.Patch($"{Cap}/status", "{status: {scope: acme}}").IsRefused("the status of a grant");
        await env.Cluster.Patch(Cap, "{metadata: {labels: null}}").IsRefused("can't be added, changed or removed");

        await admin.Delete(Cap).Is(200);
        await env.Cluster.Lacks(Cap);
        await env.Api("GET acme:web/grants").Has("{items: [{name: 'kubernetes:acme-web:platform'}]}");
    }

    [Fact]
    public async Task Use_is_shown_on_the_plan_quota_the_Organization_and_the_Project_unless_HNC_reports_it()
    {
        await using var env = await StartAsync();
        await env.Api("PUT acme:our-shop/grants/share", "{limits: [{resource: pods, value: 20}]}").Is(201);
        await env.Tenant.Admits(ShopPod("app", "1500m"));
        await env.Tenant.Create(ShopPod("app", "1500m")).Is(201);

        await env.Cluster.Shows(PlanQuota, "{status: {hard: {requests.cpu: 10300m}, used: {requests.cpu: 1500m, requests.memory: 64Mi, pods: '1'}}}");
        await env.Cluster.Shows(Organization, $$"""
            status:
              quotaEnforced: true
              quotaPlanId: team
              quotaUsage:
                cpu: {used: 1500m, hard: 10300m}
                memory: {used: 64Mi, hard: 29056Mi}
                storage: {used: "0", hard: 180Gi}
                pods: {used: "1", hard: "200"}
                publicIPv4: {used: "0", hard: "1"}
                objectStorage: {used: "0", hard: 100Gi}
                lastUpdated: "{{Rfc3339.Format(env.Now)}}"
            """);
        await env.Cluster.Shows(
            "projects/acme/our-shop", "{status: {quotaUsage: {cpu: {used: 1500m, hard: 10300m}, pods: {used: '1', hard: '20'}, perProjectQuotaSet: true}}}");
        await env.StopsWritingAsync("organizations");

        await env.Cluster.Create("{kind: ResourceQuota, metadata: {name: hrq.hnc.x-k8s.io, namespace: acme}}").Is(201);
        await env.PassesAsync("organizations");
        await env.Cluster.Patch(PlanQuota, "{status: {used: {pods: '7'}}}").Is(200);
        await env.PassesAsync("organizations");
        await env.Cluster.Get(PlanQuota).Has("{status: {used: {pods: '7'}}}");
    }

    private static string Grant(string name, string mode, int pods) => $$"""
        kind: ResourceQuotaGrant
        metadata: {name: {{name}}, namespace: acme-web}
        spec: {mode: {{mode}}, limits: [{name: pods, buckets: [{value: {{pods}} }]}]}
        """;

    private static async Task<Kubectl> UserAsync(TestEnvironment env, string role)
    {
        await env.Cluster.Create($$"""
            kind: RoleBinding
            metadata: {name: {{role}}, namespace: acme-web}
            roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: {{role}} }
            subjects: [{apiGroup: rbac.authorization.k8s.io, kind: User, name: tenant-{{role}} }]
            """).Is(201);
        return env.Cluster.As($"tenant-{role}");
    }
}
