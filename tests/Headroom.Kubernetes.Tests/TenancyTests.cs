using static Headroom.Kubernetes.Tests.Fixtures.Objects;

namespace Headroom.Kubernetes.Tests;

public sealed class TenancyTests
{
    [Fact]
    public async Task Labels_make_the_scope_and_bind_the_namespace_before_its_first_pod()
    {
        await using var env = await TestEnvironment.StartAsync(Platform);
        await env.NamespaceAsync("acme-shop", "headroom.io/organization: acme, headroom.io/project: shop");
        await Eventually.Holds(async () =>
        {
            var answer = await env.Tenant.Create(Pod("large", "3", "acme-shop"));
            await Task.FromResult(answer.Status == 201 ? throw new InvalidOperationException("The pod was admitted.") : answer).IsRefused("requests.cpu");
        });
        await env.Tenant.Create(Pod("small", "1", "acme-shop")).Is(201);

        await env.Cluster.Patch("namespaces/acme-shop", "{metadata: {labels: {headroom.io/project: web}}}").Is(200);
        await env.Uses("acme:web", "requests.cpu", "1");
        await env.Uses("acme:shop", "requests.cpu", "0");
        await env.Api("GET /v1/namespaces").Has(
            "{items: [{name: acme-jobs, scope: 'acme:jobs'}, {name: acme-shop, scope: 'acme:web'}, {name: acme-web, scope: 'acme:web'}]}");

        await env.Cluster.Delete("namespaces/acme-shop").Is(200);
        await Eventually.Holds(() => env.Api("GET /v1/namespaces/acme-shop").Is(404));
        await env.Uses("acme", "requests.cpu", "0");
    }

    [Fact]
    public async Task A_namespace_counts_for_a_scope_whose_name_needs_escaping()
    {
        const string Scope = "auth0|𠮷?#";
        await using var env = await TestEnvironment.StartAsync($"{Platform}\n- {{kind: Scope, name: '{Scope}', namespaces: [acme-wide]}}", "acme-wide");

        await env.Tenant.Create(Pod("small", "1", "acme-wide")).Is(201);
        await env.Tenant.Create(Pod("large", "2", "acme-wide")).IsRefused($"{Scope} is limited");

        await env.Uses(Uri.EscapeDataString(Scope), "requests.cpu", "1");
        await env.Cluster.Delete("pods/acme-wide/small").Is(200);
        await env.Uses(Uri.EscapeDataString(Scope), "requests.cpu", "0");
    }

    [Fact]
    public async Task A_namespace_that_is_bound_to_another_organization_is_closed_and_not_taken()
    {
        await using var env = await TestEnvironment.StartAsync(Platform);
        await env.NamespaceAsync("acme-web", "headroom.io/organization: globex");

        await env.Cluster.Reports("default", "NotBound", "acme-web is already bound to acme:web");
        await env.Tenant.Create(Pod("app")).IsRefused("belongs to globex, but is not bound to it");
        await env.Api("GET /v1/namespaces/acme-web").Has("{scope: 'acme:web'}");
    }

    [Fact]
    public async Task A_tenant_cannot_move_its_namespace_exempt_it_or_edit_its_billing_annotations()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, Namespaces);
        await env.NamespaceAsync("acme", "headroom.io/organization: acme");

        await env.Tenant.Patch(
            "namespaces/acme", "{metadata: {labels: {headroom.io/organization: globex}}}").IsRefused("the label headroom.io/organization");
        await env.Tenant.Patch(
            "namespaces/acme", "{metadata: {labels: {headroom.io/organization: null}}}").IsRefused("the label headroom.io/organization");
        await env.Tenant.Patch("namespaces/acme", "{metadata: {labels: {headroom.io/project: web}}}").IsRefused("the label headroom.io/project");
        await env.Tenant.Patch("namespaces/acme-web", "{metadata: {labels: {headroom.io/exempt: 'true'}}}").IsRefused("the label headroom.io/exempt");
        await env.Tenant.Patch(
            "namespaces/acme", "{metadata: {annotations: {billing.kube-dc.com/plan-id: large}}}").IsRefused("billing.kube-dc.com/plan-id");
        await env.IsEnforcedAsync("acme-web");
        await env.Tenant.Patch("namespaces/acme-web", "{metadata: {labels: {headroom.io/enforced: null}}}").IsRefused("the label headroom.io/enforced");
        await env.Tenant.Patch("namespaces/acme", "{metadata: {labels: {team: blue}, annotations: {contact: ops}}}").Is(200);
    }

    [Fact]
    public async Task The_list_of_bindings_is_paged_and_needs_a_token_without_a_scope()
    {
        await using var server = await TestServer.StartAsync(given: Platform);

        await server.Get("/v1/namespaces?limit=1").Has("{items: [{name: acme-jobs}], next: acme-jobs}");
        await server.Get("/v1/namespaces?after=acme-jobs").Has("{items: [{name: acme-web}], next: null}");
        await server.Get("/v1/namespaces/acme-web", await server.Token("admin", "acme")).Is(403);
    }
}
