using Headroom.Core.Access;
using Headroom.Core.Definitions;
using Headroom.Engine;
using Headroom.Engine.Access;
using Headroom.Engine.Claims;
using Headroom.Engine.Definitions;
using Headroom.Engine.Files;
using Headroom.Engine.Operations;
using Headroom.Engine.Usage;

namespace Headroom.Cli.Serving;

/// <summary>A small platform to look around in: <c>samples/platform.yaml</c>, with a few things running on it.</summary>
internal static class SamplePlatform
{
    // The larger one is over the limit by itself, so the verdicts are the same in any order and however often they are tried.
    private static readonly SampleClaim[] ToTry = [new("acme:web", "vm-1", "4", "8Gi"), new("acme:web", "vm-2", "32", "16Gi")];

    private static readonly SampleClaim[] Running =
    [
        new("acme:web", "storefront", "6", "24Gi", "eu"),
        new("acme:research", "training", "20", "96Gi", "eu"),
        new("acme:research", "notebook", "500m", "2Gi", "us"),
        new("globex", "wiki", "2", "4Gi", "us"),
    ];

    /// <summary>False, and nothing is changed, if the store has definitions of its own.</summary>
    public static async Task<bool> LoadAsync(HeadroomEngine engine)
    {
        if (!await IsEmptyAsync(engine))
        {
            return false;
        }

        using var yaml = new MemoryStream();
        await typeof(SamplePlatform).Assembly.GetManifestResourceStream("platform.yaml")!.CopyToAsync(yaml);
        var replies = await engine.RunAsync(Credential.System,
        [
            ApplyOperations.Apply(DefinitionFiles.ReadYaml(yaml.ToArray())),
            .. Running.Select(claim => claim.Put(dryRun: false)),
            UsageOperations.Record("acme:web", new() { Id = "sample", Resources = new Dictionary<string, Quantity> { ["api-calls"] = 41_250 } }),
        ]);
        return replies.FirstOrDefault(reply => reply.Problem is not null) is { Problem: { } problem } ? throw new ProblemException(problem) : true;
    }

    public static async Task<bool> IsEmptyAsync(HeadroomEngine engine) => (await engine.RunAsync(Credential.System, Operation.Global(Permission.Operate, platform =>
        Reply.Ok(platform.Catalog.Revision == Catalog.Empty.Revision && !platform.Organizations().Any())))).Value;

    /// <summary>The arguments of a claim that passes and of one that is refused; null if the store as it stands would not answer so.</summary>
    public static async Task<(string Passes, string Refused)?> ClaimsToTryAsync(HeadroomEngine engine) =>
        await engine.RunAsync(Credential.System, [.. ToTry.Select(claim => claim.Put(dryRun: true))])
            is [{ Problem: null }, { Problem.Code: ProblemCodes.QuotaExceeded }]
            ? (ToTry[0].Arguments, ToTry[1].Arguments)
            : null;

    private sealed record SampleClaim(string Scope, string Id, string Cpu, string Memory, string? Region = null)
    {
        public string Arguments => $"claim {Scope} {Id} cpu={Cpu} memory={Memory}";

        public Operation<ClaimReply> Put(bool dryRun) => ClaimOperations.Put(
            Scope,
            Id,
            new()
            {
                Resources = new Dictionary<string, Quantity> { ["cpu"] = Cpu, ["memory"] = Memory },
                Labels = Region is null ? null : new Dictionary<string, string> { ["region"] = Region },
            },
            dryRun);
    }
}
