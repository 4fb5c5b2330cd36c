using Headroom.Cli.Serving;
using Headroom.Core;
using Headroom.Core.Access;
using Headroom.Engine;
using Headroom.Engine.Access;
using Headroom.Engine.Definitions;
using Headroom.Engine.Files;
using Headroom.Engine.Operations;
using Headroom.Engine.Stores;
using Headroom.Engine.Timers;

namespace Headroom.Cli.Demo;

/// <summary>A believable platform, made by running three months of generated activity through the real engine.</summary>
internal static class DemoPlatform
{
    private const int Days = 92;
    private const int StepsADay = 4;
    private static readonly Credential Demo = Credential.Verified(new("demo", Role.Operator));

    /// <summary>False, and nothing is changed, if the store has been used: its time can't run backward to the demo's start.</summary>
    public static async Task<bool> LoadAsync(IStore store, Settings settings, DateTimeOffset end)
    {
        var clock = new TestClock(end.AddDays(-Days));
        await using var engine = new HeadroomEngine(store, new() { Clock = clock, Settings = settings });
        if (engine.Now.ToDateTimeOffset() > clock.GetUtcNow() || !await SamplePlatform.IsEmptyAsync(engine))
        {
            return false;
        }

        using var yaml = new MemoryStream();
        await typeof(DemoPlatform).Assembly.GetManifestResourceStream("demo.yaml")!.CopyToAsync(yaml);
        await RunAsync(engine, [ApplyOperations.Apply(DefinitionFiles.ReadYaml(yaml.ToArray()))]);

        var (tenants, story) = (DemoTenant.All.Select(tenant => new DemoActivity(tenant)).ToList(), DemoStory.Events(end));
        for (var step = Days * StepsADay; step >= 0; step--)
        {
            var daysAgo = (double)step / StepsADay;
            clock.Set(end.AddDays(-daysAgo));
            await RunAsync(engine, [.. tenants.SelectMany(tenant => tenant.Step(daysAgo, StepsADay)), .. story[daysAgo]]);
        }

        await engine.DrainAsync();
        return true;
    }

    // Refusals are part of the story. Anything else is a fault in it.
    private static async Task RunAsync(HeadroomEngine engine, IReadOnlyList<Operation> operations)
    {
        if (Array.Find(await engine.RunAsync(Demo, operations), reply => reply.Problem is { } problem && !Faults.IsRefusal(problem)) is { Problem: { } fault })
        {
            throw new ProblemException(fault);
        }
    }
}
