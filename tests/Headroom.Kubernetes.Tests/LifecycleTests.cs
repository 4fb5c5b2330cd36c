using static Headroom.Kubernetes.Tests.Fixtures.KubeDcCluster;

namespace Headroom.Kubernetes.Tests;

/// <summary>What becomes of bindings and scopes when namespaces and Projects come and go.</summary>
public sealed class LifecycleTests
{
    [Fact]
    public async Task A_namespace_that_is_deleted_while_no_operator_runs_leaves_no_binding_to_inherit()
    {
        await using var env = await TestEnvironment.StartAsync(Objects.Platform, "acme-web");
        string[] names = ["acme-gone", "acme-plain", "acme-taken"];
        foreach (var name in names)
        {
            await env.NamespaceAsync(name, "headroom.io/organization: acme, headroom.io/project: shop");
            await env.IsBoundAsync(name, "acme:shop");
        }

        await env.StopOperatorAsync();
        foreach (var name in names.Append("acme-web"))
        {
            await env.DeleteNamespaceAsync(name);
        }

        await env.NamespaceAsync("acme-plain");
        await env.NamespaceAsync("acme-taken", "headroom.io/organization: globex");
        await env.StartOperatorAsync();

        await env.Tenant.Create(Objects.Pod("large", "50", "acme-plain")).Is(201);
        await env.IsBoundAsync("acme-taken", "globex");

        // The bindings that were made on the server are not the operator's to remove.
        await Eventually.Holds(() => env.Api("GET /v1/namespaces").Has("{items: [{name: acme-jobs}, {name: acme-taken}, {name: acme-web}]}"));
        await env.Uses("acme", "pods", "0");
    }

    [Fact]
    public async Task The_projects_limit_sets_the_overhead_and_refuses_a_Project_until_another_is_deleted()
    {
        await using var env = await StartAsync(settings => settings.OrganizationProjectsLimit = 2);
        await env.Cluster.Shows(PlanQuota, "{spec: {hard: {requests.cpu: 10200m}}}");
        await env.Tenant.Create(ShopPod("app")).Is(201);

        // This Project has no namespace yet, and takes a place all the same.
        await env.Tenant.Create(Project("second")).Is(201);
        await env.Tenant.Refuses(Project("third"), "denied the request: acme is limited to 2 projects");

        await env.Tenant.Delete("projects/acme/our-shop").Is(200);
        await env.PassesAsync("project-scopes");
        await env.Uses("acme", "projects", "1");
        await env.StopOperatorAsync();
        await env.DeleteNamespaceAsync("acme-our-shop");
        await env.StartOperatorAsync();

        await env.Uses("acme", "projects", "0");
        await env.Tenant.Create(Project("third")).Is(201);
    }

    [Fact]
    public async Task A_suspension_that_began_before_the_operator_keeps_its_time_and_its_grace_period()
    {
        await using var env = await StartAsync();
        var began = Rfc3339.Format(env.Now.AddDays(-5));
        await AnnotateAsync(env, $"subscription: suspended, billing.kube-dc.com/suspended-at: '{began}'");
        await env.Cluster.Shows(PlanQuota, "{spec: {hard: {requests.cpu: 250m}}}");
        Task ShowsAsync(string status, string time) => env.Cluster.Shows(
            Organization, $"{{metadata: {{annotations: {{billing.kube-dc.com/subscription: {status}, billing.kube-dc.com/suspended-at: '{time}'}}}}}}");

        await env.AdvanceAsync(TimeSpan.FromDays(2) - TimeSpan.FromSeconds(1));
        await env.PassesAsync("organizations");
        await ShowsAsync("suspended", began);
        await env.AdvanceAsync(TimeSpan.FromSeconds(1));
        await ShowsAsync("canceled", began);
        await env.Api("GET acme/subscription").Has("{status: canceled, addons: [{id: boost}]}");

        // A later suspension has its own time, even if the operator missed the return in between.
        await env.StopOperatorAsync();
        await env.SubscribeAsync("active");
        await env.SubscribeAsync("suspended");
        await env.StartOperatorAsync();
        await ShowsAsync("suspended", Rfc3339.Format(env.Now));
    }
}
