namespace Headroom.Cli.Tests;

public sealed class KubeDcFileTests
{
    private const string Pods = "{kind: Resource, name: pods, type: allocation, description: Ours, defaults: {project: 7}}";

    private const string Plans = """
        plans:
          studio:
            price: 20
            currency: USD
            gpu: 1
            requests: {cpu: "6", memory: 12Gi, storage: 90Gi}
            burstRatio: 2
            limitRange:
              {defaultCPU: 300m, defaultMemory: 300Mi, defaultRequestCPU: 50m, defaultRequestMem: 64Mi, maxCPU: "3", maxMemory: 6Gi,
               minCPU: 5m, minMemory: 8Mi, maxPodCPU: "6", maxPodMemory: 12Gi, maxPVCStorage: 90Gi, minPVCStorage: 2Gi}
        suspendedPlan: {cpu: 250m}
        eipQuota: {studio: 2}
        """;

    [Fact]
    public async Task A_resource_that_exists_keeps_its_settings_and_each_warning_is_given_once()
    {
        await using var server = await TestServer.StartAsync(given: Pods);
        using var shell = new Shell(server);

        var warnings = (await shell.Pipe(Plans, "apply -f - -o json").Ends()).As<ApplyReply>().Warnings;

        await server.Get("/v1/resources/pods").Has("{description: Ours, defaults: {project: 7}}");
        Assert.Single(warnings, warning => warning.Contains("has its price in \"USD\"", StringComparison.Ordinal));
        Assert.Single(warnings, warning => warning.Contains("gpu", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Another_file_may_describe_a_resource_that_the_plans_need_and_its_faults_name_its_own_lines()
    {
        await using var server = await TestServer.StartAsync();
        using var shell = new Shell(server);
        string[] files = [shell.Write("plans.yaml", Plans), "-f", shell.Write("own.yaml", $"- {Pods}\n- {{kind: Scope, name: 'no:parent'}}")];
        await shell.Run("apply -f", files).Ends(ExitCode.Error, "own.yaml: document 2 (Scope \"no:parent\"), line 2");

        shell.Write("own.yaml", Pods);
        await shell.Run("apply -f", files).Ends();
        await server.Get("/v1/resources/pods").Has("{description: Ours}");
        await server.Get("/v1/plans/studio").Is(200);
    }
}
