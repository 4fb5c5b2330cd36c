using System.Text;
using System.Text.Json;

namespace Headroom.Tests.KubeDc;

public class PlansFileTests
{
    private const string Plans = """
        plans:
          studio:
            displayName: Studio
            description: For a small team
            price: 24.5
            currency: EUR
            recommended: true
            features: [6 cores, Daily backups]
            objectStorage: 30
            requests: {cpu: "6", memory: 12Gi, storage: 90Gi}
            pods: 40
            servicesLB: 2
            burstRatio: 2.5
            limitRange:
              {defaultCPU: 300m, defaultMemory: 300Mi, defaultRequestCPU: 50m, defaultRequestMem: 64Mi, maxCPU: "3", maxMemory: 6Gi,
               minCPU: 5m, minMemory: 8Mi, maxPodCPU: "6", maxPodMemory: 12Gi, maxPVCStorage: 90Gi, minPVCStorage: 2Gi}
        suspendedPlan: {cpu: 250m, memory: 512Mi, pods: 3, servicesLB: 0}
        systemOverhead: {cpuPerProject: 200, memPerProject: 64}
        addons:
          burst:
            cpu: "1"
            memory: 2Gi
            selfService: false
            disabled: true
            providers: {stripe: {priceId: ""}, whmcs: {configurableOptionName: Burst pack}}
        eipQuota: {studio: 2}
        """;

    private const string Acme = "{kind: Scope, name: acme}";

    [SkippableTheory, BothStores]
    public async Task Limits_are_the_plan_with_addons_and_overhead_times_the_burst(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Acme);
        await server.Apply(Plans).Has("{warnings: []}");
        await server.Put("acme/subscription", "{plan: studio, addons: [{id: burst, quantity: 2}]}").Is(201);

        await server.Quota("acme", "requests.cpu").Has("{limit: 8.6}");
        await server.Quota("acme", "limits.cpu").Has("{limit: 21.5}");
        await server.Quota("acme", "requests.memory").Has($"{{limit: {(16L << 30) + (192L << 20)}}}");
        await server.Quota("acme", "object-storage").Has($"{{limit: {30L << 30}}}");
        await server.Quota("acme", "public-ips").Has("{limit: 2}");

        await server.Put("acme/subscription", "{plan: studio, status: suspended}").Is(200);
        await server.Quota("acme", "limits.cpu").Has("{limit: 0.25}");
        await server.Quota("acme", "object-storage").Has("{limit: 0}");
    }

    [Fact]
    public async Task An_export_carries_everything_to_another_installation()
    {
        await using var first = await TestServer.StartAsync(given: Plans);
        var export = (await first.Get("/v1/export").Is(200)).Text;
        await using var second = await TestServer.StartAsync(given: export);

        await second.Get("/v1/plans/studio").Has("""
            {displayName: Studio, description: For a small team, price: 24.5, recommended: true, features: [6 cores, Daily backups],
             limitRange: {defaultCPU: 300m, minPVCStorage: 2Gi}, derived: [{ratio: 2.5}, {ratio: 2.5}], overhead: [{perProject: 0.2}, {perProject: 67108864}]}
            """);
        await second.Get("/v1/addons/burst")
            .Has("{selfService: false, disabled: true, providers: {whmcs.configurableOptionName: Burst pack, stripe.priceId: null}}");
        Assert.All((await second.Apply(Plans).Is(200)).As<ApplyReply>().Changes, change => Assert.Equal("unchanged", change.Change));
    }

    [Fact]
    public async Task A_resource_keeps_what_an_operator_gave_it()
    {
        await using var server = await TestServer.StartAsync(given: "{kind: Resource, name: pods, type: allocation, dimensions: [zone], onExceed: warn}");

        await server.Apply(Plans + "\n---\n{kind: Resource, name: public-ips, type: allocation, dimensions: [pool]}").Is(200);

        await server.Get("/v1/resources/pods").Has("{dimensions: [zone], onExceed: warn}");
        await server.Get("/v1/resources/public-ips").Has("{dimensions: [pool]}");
    }

    [Fact]
    public async Task A_resource_of_another_type_is_not_taken_over()
    {
        await using var server = await TestServer.StartAsync(given: "{kind: Resource, name: pods, type: metered}");

        Assert.Contains("\"pods\"", (await server.Apply(Plans).Is(400))["detail"]);
        await server.Get("/v1/plans/studio").Is(404);
    }

    [Fact]
    public async Task A_fault_gives_its_line_and_field_bare_or_in_a_ConfigMap_and_changes_nothing()
    {
        await using var server = await TestServer.StartAsync(given: Plans);
        (string Good, string Bad, int Line, string Field)[] faults =
        [
            ("burstRatio: 2.5", "burstRatio: 0", 13, "plans.studio.burstRatio"),
            ("burstRatio: 2.5", "# none", 2, "plans.studio.burstRatio"),
            (", storage: 90Gi}", "}", 10, "plans.studio.requests.storage"),
            ("memory: 12Gi", "memory: lots", 10, "plans.studio.requests.memory"),
            ("pods: 40", "pods: -1", 11, "plans.studio.pods"),
            ("objectStorage: 30", "objectStorage: 30Gi", 9, "plans.studio.objectStorage"),
            ("minCPU: 5m, ", "", 14, "plans.studio.limitRange.minCPU"),
            ("cpu: 250m, ", "", 17, "suspendedPlan.cpu"),
            ("cpuPerProject: 200", "cpuPerProject: 200m", 18, "systemOverhead.cpuPerProject"),
            ("disabled: true", "disabled: [yes]", 24, "addons.burst.disabled"),
            ("eipQuota: {studio: 2}", "", 1, "eipQuota"),
            ("  studio:", "  suspended:", 2, "plans.suspended"),
            ("plans:", "plan:", 1, "plans"),
        ];

        foreach (var (good, bad, line, field) in faults)
        {
            var file = Plans.Replace(good, bad).Replace("24.5", "99");
            Assert.StartsWith($"plans.yaml, line {line}: {field}: ", (await server.Apply(file).Is(400, $"{{field: {field}}}"))["detail"]);
            Assert.StartsWith($"ConfigMap, line {line + 5}: {field}: ", (await server.Apply(InConfigMap(file)).Is(400))["detail"]);
        }

        await server.Get("/v1/plans/studio").Has("{price: 24.5}");
    }

    [Fact]
    public async Task What_has_no_effect_is_a_warning()
    {
        await using var server = await TestServer.StartAsync();
        var file = Plans.Replace("servicesLB: 2", "colour: red").Replace("recommended: true", "ipv4: 5").Replace("{studio: 2}", "{studio: 2, gone: 1}");

        var warnings = (await server.Apply(file.Replace("EUR", "CHF")).Is(200)).As<ApplyReply>().Warnings;

        Assert.Equal(
            [
                "plans.yaml, line 12: plans.studio.colour: is not known, and has no effect.",
                "plans.yaml, line 26: eipQuota.gone: is not known, and has no effect.",
                "plans.yaml, line 7: plans.studio.ipv4: is 5, but the limit is what eipQuota says: 2.",
                "Plan studio has its price in \"CHF\", but it is taken as EUR.",
            ],
            warnings);
    }

    [Fact]
    public async Task A_plan_that_eipQuota_omits_has_no_limit_and_overhead_may_be_zero()
    {
        await using var server = await TestServer.StartAsync(given: Acme);
        await server.Apply(Plans.Replace("{studio: 2}", "{}").Replace("cpuPerProject: 200", "cpuPerProject: 0")).Is(200);
        await server.Put("acme/subscription", "{plan: studio}").Is(201);

        await server.Quota("acme", "public-ips").Has("{limit: unlimited}");
        await server.Quota("acme", "requests.cpu").Has("{limit: 6}");
    }

    [Fact]
    public async Task A_ConfigMap_loads_as_JSON_too()
    {
        await using var server = await TestServer.StartAsync();
        var json = JsonSerializer.Serialize(new { kind = "ConfigMap", data = new Dictionary<string, string> { ["plans.yaml"] = Plans } });

        await server.Send(HttpMethod.Post, "/v1/apply", new StringContent(json, Encoding.UTF8, "application/json")).Is(200);

        await server.Get("/v1/plans/studio").Has("{displayName: Studio}");
        await server.Apply("{kind: ConfigMap, data: {other: x}}").Is(400, "{field: data.plans.yaml}");
    }

    [SkippableTheory]
    [InlineData("billing-plans-configmap.yaml", 0)]
    [InlineData("chart-plans.yaml", 1)]
    public async Task The_files_that_KubeDc_ships_load(string name, int warnings)
    {
        var file = await File.ReadAllTextAsync(Prerequisites.PublicData($"kube-dc/{name}"));
        await using var server = await TestServer.StartAsync(given: Acme);

        Assert.Equal(warnings, (await server.Apply(file).Is(200)).As<ApplyReply>().Warnings.Count);
        await server.Put("acme/subscription", "{plan: scale-pool}").Is(201);
        await server.Quota("acme", "limits.cpu").Has("{limit: 16}");
    }

    private static string InConfigMap(string file) =>
        "apiVersion: v1\nkind: ConfigMap\nmetadata: {name: billing-plans}\ndata:\n  plans.yaml: |\n    " + file.Replace("\n", "\n    ");
}
