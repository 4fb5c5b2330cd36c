namespace Headroom.Kubernetes.Tests;

public sealed class DatumTests
{
    private const string Grant = "resourcequotagrants/acme-web/compute";
    private const string Platform = """
        - {kind: Scope, name: acme}
        - {kind: Scope, name: "acme:web", namespaces: [acme-web]}
        """;

    private const string Service = """
        kind: ServiceQuotaDefinition
        metadata: {name: cpu}
        spec: {resourceName: example.com/vm/cpu, unit: cores, defaultLimit: {value: "100"}, allowedDimensions: [example.com/site, example.com/size]}
        ---
        kind: ServiceQuotaDefinition
        metadata: {name: memory}
        spec: {resourceName: example.com/vm/memory, unit: GiB, category: Compute}
        ---
        kind: ResourceQuotaGrant
        metadata: {name: compute, namespace: acme-web}
        spec:
          resourceRef: {kind: Project, name: web}
          limits:
            - name: example.com/vm/cpu
              dimensionLabels: [resources.datumapis.com/project, example.com/site, example.com/size]
              buckets:
                - {value: "20", selector: {}}
                - {value: "16", selector: {matchExpressions: [{key: example.com/site, operator: In, values: [west, east]}]}}
                - {value: "10", selector: {matchLabels: {example.com/size: small, example.com/site: east}}}
            - name: example.com/vm/memory
              buckets: [{value: "4096"}]
        """;

    [Fact]
    public async Task A_claim_is_granted_in_the_units_of_its_definitions_and_shows_in_the_grants_usage()
    {
        await using var env = await StartAsync();
        await env.Tenant.Create(Claim("first", 8)).Is(201);

        await env.Cluster.Shows("resourcequotaclaims/acme-web/first", """
            metadata: {finalizers: [quota.datumapis.com/usage-release]}
            status:
              phase: Granted
              observedGeneration: 1
              grantedResources: [{name: example.com/vm/cpu, quantity: "8"}, {name: example.com/vm/memory, quantity: "32"}]
              conditions:
                - {type: Ready, status: "True", reason: ClaimGranted}
                - {type: Validated, status: "True"}
                - {type: QuotaChecked, status: "True"}
                - {type: Granted, status: "True", reason: QuotaAvailable}
            """);
        await env.Cluster.Shows(
            Grant, "{status: {usage: [{buckets: [{used: '8'}, {used: '8'}, {used: '8'}]}, {name: example.com/vm/memory, buckets: [{used: '32'}]}]}}");
        await env.Cluster.Reports("acme-web", "ClaimGranted", "acme:web");
        await env.StopsWritingAsync("grants");

        await env.Tenant.Delete("resourcequotaclaims/acme-web/first").Is(200);
        await env.Cluster.Lacks("resourcequotaclaims/acme-web/first");
        await env.Api("GET acme:web/claims").Has("{items: []}");
    }

    [Fact]
    public async Task A_mistyped_dimension_is_denied_though_the_operators_own_labels_pass()
    {
        await using var env = await StartAsync();

        await env.Tenant.Create(Claim("typo", 40).Replace("example.com/site", "example.com/sight", StringComparison.Ordinal)).Is(201);

        await env.Cluster.Reports("acme-web", "ClaimDenied", "labels.example.com/sight: is not a label");
        await env.Api("PUT acme:web/claims/pod", "{resources: {example.com/vm/cpu: 1}, labels: {cluster: a, namespace: b, priorityClass: c}}").Is(201);
    }

    [Fact]
    public async Task A_denied_claim_says_why_and_is_granted_when_the_grant_is_raised()
    {
        await using var env = await StartAsync();
        await env.Tenant.Create(Claim("large", 12)).Is(201);
        await env.Cluster.Shows("resourcequotaclaims/acme-web/large", "{status: {phase: Denied, reason: QuotaExceeded, grantedResources: []}}");
        await env.Cluster.Reports("acme-web", "ClaimDenied", "12 cores more is 2 cores over");
        await env.StopsWritingAsync("claims");

        await env.Cluster.Patch(Grant, "{spec: {limits: [{name: example.com/vm/cpu, buckets: [{value: 12}]}]}}").Is(200);
        await env.Cluster.Shows("resourcequotaclaims/acme-web/large", "{status: {phase: Granted}}");
        await Eventually.Holds(async () => Assert.Equal(
            (1, 1), (await env.MetricAsync("quota_claims_granted_total"), await env.MetricAsync("quota_claims_denied_total"))));

        await env.Tenant.Patch("resourcequotaclaims/acme-web/large", "{spec: {resources: [{name: example.com/vm/cpu, quantity: 13}]}}").Is(200);
        await env.Cluster.Shows(
            "resourcequotaclaims/acme-web/large", "{status: {phase: Denied, observedGeneration: 2, grantedResources: [{quantity: '12'}, {}]}}");
    }

    [Fact]
    public async Task A_claim_on_an_unregistered_resource_is_denied_until_that_is_defined()
    {
        await using var env = await TestEnvironment.StartAsync(Platform, "acme-web");
        await env.Tenant.Create(Claim("early", 1)).Is(201);
        await env.Cluster.Shows(
            "resourcequotaclaims/acme-web/early",
            "{status: {phase: Denied, reason: UnknownResourceName, conditions: [{}, {type: Validated, status: 'False'}, {}, {}]}}");

        await env.Cluster.Ensure(Service);
        await env.Cluster.Shows("resourcequotaclaims/acme-web/early", "{status: {phase: Granted}}");
        await env.Uses("acme", "example.com/vm/memory", "32");
    }

    [Fact]
    public async Task A_claim_that_loses_its_finalizer_is_released_all_the_same()
    {
        await using var env = await StartAsync();
        await env.Tenant.Create(Claim("first", 8)).Is(201);
        await env.Cluster.Shows("resourcequotaclaims/acme-web/first", "{status: {phase: Granted}}");

        env.ToServer.Intercept = _ => (503, "");
        await env.Tenant.Delete("resourcequotaclaims/acme-web/first").Is(200);
        await env.Tenant.Patch("resourcequotaclaims/acme-web/first", "{metadata: {finalizers: null}}").Is(200);
        await env.Cluster.Lacks("resourcequotaclaims/acme-web/first");
        env.ToServer.Intercept = _ => null;
        await env.Uses("acme", "example.com/vm/cpu", "0");
    }

    [Fact]
    public async Task An_invalid_grant_leaves_the_last_good_one_and_a_deleted_one_leaves_the_default()
    {
        await using var env = await StartAsync();
        await env.Tenant.Delete(Grant).IsRefused("a ResourceQuotaGrant");
        await env.Cluster.Patch(
            Grant, "{spec: {limits: [{name: example.com/vm/cpu, buckets: [{value: 5, selector: {matchLabels: {size: small}}}]}]}}").Is(200);

        await env.Cluster.Shows(
            Grant, "{status: {observedGeneration: 2, conditions: [{status: 'False'}, {type: LimitsValid, reason: InvalidDimensionSelector}, {}]}}");
        await env.Api("GET acme:web/quotas?resource=example.com/vm/cpu").Has("{items: [{limit: '20'}, {}, {}]}");
        await env.Cluster.Delete(Grant).Is(200);
        await env.Cluster.Lacks(Grant);
        await env.Api("GET acme:web/quotas?resource=example.com/vm/cpu").Has("{items: [{limit: '100'}]}");
    }

    [Fact]
    public async Task A_definition_stays_for_as_long_as_its_resource_is_in_use()
    {
        await using var env = await StartAsync();
        await env.Cluster.Delete("servicequotadefinitions/memory").Is(200);
        await env.Cluster.Shows("servicequotadefinitions/memory", "{status: {conditions: [{type: Ready, reason: StillInUse}, {}]}}");

        await env.Cluster.Delete(Grant).Is(200);
        await env.Cluster.Lacks("servicequotadefinitions/memory");
        await env.Api("GET /v1/resources/example.com/vm/memory").Is(404);
    }

    private static string Claim(string name, int cpu) => $$"""
        kind: ResourceQuotaClaim
        metadata: {name: {{name}}, namespace: acme-web}
        spec:
          resourceRef: {apiGroup: example.com, kind: Vm, name: {{name}} }
          dimensions: {example.com/site: east, example.com/size: small}
          resources: [{name: example.com/vm/cpu, quantity: "{{cpu}}"}, {name: example.com/vm/memory, quantity: 32GiB}]
        """;

    private static async Task<TestEnvironment> StartAsync()
    {
        var env = await TestEnvironment.StartAsync(Platform, "acme-web");
        return await env.Given(async () =>
        {
            await env.Cluster.Ensure(Service);
            await env.Cluster.Shows(
                "servicequotadefinitions/cpu", "{status: {observedGeneration: 1, conditions: [{type: Ready, status: 'True'}, {status: 'True'}]}}");
            await env.Cluster.Shows(Grant, "{status: {scope: 'acme:web', conditions: [{reason: GrantActive}, {status: 'True'}, {status: 'True'}]}}");
        });
    }
}
