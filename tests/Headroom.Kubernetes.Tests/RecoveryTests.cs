using static Headroom.Kubernetes.Tests.Staging.Objects;

namespace Headroom.Kubernetes.Tests;

public sealed class RecoveryTests
{
    private const string Expired =
        """{"type": "ERROR", "object": {"kind": "Status", "code": 410, "reason": "Expired", "message": "too old resource version"}}""";

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Changes_made_while_a_watch_was_broken_are_counted_whether_it_resumes_or_has_expired(bool expires)
    {
        await using var stage = await Stage.StartAsync(Platform, Namespaces);
        await stage.Tenant.Create(Pod("deleted", "100m")).Is(201);
        await stage.Tenant.Create(Pod("replaced", "200m")).Is(201);
        await stage.Uses("acme", "requests.cpu", "0.3");

        static bool IsOfPods(string call) => call.StartsWith("GET /api/v1/pods", StringComparison.Ordinal);
        stage.ToCluster.Intercept = call => IsOfPods(call) ? (200, "{broken") : null;
        stage.ToCluster.Cut();
        await stage.Tenant.Delete("pods/acme-web/deleted").Is(200);
        await stage.Tenant.Delete("pods/acme-web/replaced").Is(200);
        await stage.Tenant.Create(Pod("replaced", "400m")).Is(201);
        await stage.Uses("acme", "requests.cpu", "0.7", held: "0.4");

        var first = 1;
        stage.ToCluster.Calls.Clear();
        stage.ToCluster.Intercept = call => expires && IsOfPods(call) && Interlocked.Exchange(ref first, 0) == 1 ? (200, Expired) : null;
        await stage.Uses("acme", "requests.cpu", "0.4");
        Assert.Equal(expires, stage.ToCluster.Calls.Any(call => IsOfPods(call) && !call.Contains("watch", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task The_recount_restores_a_lost_claim_and_releases_a_stray_one_but_not_another_owners()
    {
        await using var stage = await Stage.StartAsync(Platform, Namespaces, startOperator: false);
        await stage.StartOperatorAsync(settings => (settings.RecountSeconds, settings.Cluster) = (0.2, "east"));
        await stage.Tenant.Create(Pod("app", "100m")).Is(201);
        await stage.Uses("acme", "requests.cpu", "0.1");

        var id = (await stage.Api("GET acme:web/claims")).Json!["items"]![0].Text("id");
        await stage.Api($"DELETE acme:web/claims/{id}").Is(204);
        await stage.Api("PUT acme:web/claims/stray", "{owner: 'kubernetes:east', resources: {requests.cpu: 200m}}").Is(201);
        await stage.Api("PUT acme:web/claims/vm", "{owner: compute, resources: {requests.cpu: 400m}}").Is(201);
        await stage.AdvanceAsync(TimeSpan.FromSeconds(61));

        await stage.Uses("acme", "requests.cpu", "0.5");
    }

    [Fact]
    public async Task What_is_there_before_a_namespace_is_bound_counts_above_the_limit_until_it_is_unbound()
    {
        await using var stage = await Stage.StartAsync(Platform, "acme-old");
        await stage.Tenant.Create(Pod("large", "5", "acme-old")).Is(201);

        await stage.Api("PUT acme:old", "{namespaces: [acme-old]}").Is(201);
        await stage.Uses("acme", "requests.cpu", "5");
        await stage.Api("PUT acme:old", "{namespaces: null}").Is(200);
        await stage.Uses("acme", "requests.cpu", "0");
    }

    [Fact]
    public async Task A_restart_releases_what_was_deleted_meanwhile_and_restates_nothing()
    {
        await using var stage = await Stage.StartAsync(Platform, Namespaces);
        await stage.Tenant.Create(Pod("kept")).Is(201);
        await stage.Tenant.Create(Pod("deleted")).Is(201);
        await stage.Uses("acme", "pods", "2");
        await stage.StopOperatorAsync();
        await stage.Tenant.Delete("pods/acme-web/deleted").Is(200);

        await stage.StartOperatorAsync();
        await stage.Uses("acme", "pods", "1");
        Assert.Equal(4, (await stage.Api("GET acme:web/audit")).Json.List("items").Count(entry => entry.Text("action") == "claim.put"));
    }

    [Fact]
    public async Task One_replica_leads_and_the_other_takes_over_when_it_stops()
    {
        await using var stage = await Stage.StartAsync(Platform, Namespaces);
        async Task<string?> LeaderAsync() => (await stage.Cluster.Get("leases/headroom-system/headroom-operator").Is(200)).Json.Text("spec.holderIdentity");
        var first = await LeaderAsync();
        await stage.StartOperatorAsync(awaitWebhook: false);
        await stage.PassesAsync("webhooks", 5);
        Assert.Equal(first, await LeaderAsync());
        var webhooks = await stage.Cluster.Get("validatingwebhookconfigurations/headroom");
        Assert.DoesNotContain($":{stage.Replicas[1].WebhookUrl.Port}/", webhooks.Text, StringComparison.Ordinal);

        await stage.StopOperatorAsync();
        await stage.WebhookAnswersAsync();
        Assert.NotEqual(first, await LeaderAsync());
        await stage.Tenant.Create(Pod("app")).Is(201);
        await stage.Uses("acme", "pods", "1");
    }

    [Fact]
    public async Task A_leader_that_cannot_renew_its_lease_stops_its_controllers_and_still_admits()
    {
        await using var stage = await Stage.StartAsync(Platform, Namespaces, startOperator: false);
        await stage.StartOperatorAsync(settings => settings.LeaseSeconds = 3);
        stage.ToCluster.Intercept = call => call.Contains("/leases", StringComparison.Ordinal) ? (500, "{}") : null;
        await Eventually.Holds(async () => Assert.Equal(0, await stage.MetricAsync("headroom_operator_leader")));

        await stage.Tenant.Create(Pod("app")).Is(201);
        await stage.Uses("acme", "pods", "1", held: "1");
        stage.ToCluster.Intercept = _ => null;
        await stage.Uses("acme", "pods", "1");
    }
}
