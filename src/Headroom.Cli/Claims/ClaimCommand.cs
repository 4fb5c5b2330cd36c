using Headroom.Cli.Definitions;
using Headroom.Client;

namespace Headroom.Cli.Claims;

internal sealed class ClaimCommand : RemoteCommand
{
    private readonly Argument<string> scope = new("scope") { Description = "Who holds it, such as acme:web." };
    private readonly Argument<string> id = new("id") { Description = "Names the thing. Claiming an id again replaces its claim." };

    private readonly Argument<string[]> amounts = new("resource=amount")
    {
        Description = "All that it holds.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string[]> labels = new("--label", "-l") { Description = "A label. May be repeated.", HelpName = "name=value" };
    private readonly Option<string> offering = new("--offering") { Description = "The offering that it draws on." };
    private readonly Option<string> owner = new("--owner") { Description = "The service that may reconcile it." };

    private readonly Option<long?> ttl = new("--ttl")
    {
        Description = "Make it a hold, which frees itself after this long.",
        HelpName = "seconds",
    };

    private readonly Option<bool> wait = new("--wait")
    {
        Description = "If it doesn't fit, have the server keep it and grant it when room appears.",
    };

    private readonly Option<bool> dryRun = new("--dry-run") { Description = "Give the verdict, and store nothing." };

    public ClaimCommand()
        : base("claim", "Claim resources for a thing, or change what it holds.") =>
        Takes(scope, id, amounts, labels, offering, owner, ttl, wait, dryRun);

    public override IReadOnlyList<string> Examples =>
    [
        "headroom claim acme:web vm-1 cpu=4 memory=8Gi",
        "headroom claim acme:research job-7 cpu=500m gpu=1 -l region=eu --ttl 600",
        "headroom claim acme:web vm-1 cpu=32 --dry-run || echo \"exit code $?\"",
    ];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        var request = new ClaimRequest
        {
            Resources = Pairs.Read(run.Get(amounts), "cpu=4", Name).ToDictionary(each => each.Key, each => new Quantity(each.Value)),
            Labels = Pairs.Read(run.Get(labels) ?? [], "region=eu", Name),
            Offering = run.Get(offering),
            Owner = run.Get(owner),
            TtlSeconds = run.Get(ttl),
            Wait = run.Get(wait),
        };
        using var client = Connect(run);
        var claim = (await client.ClaimAsync(run.Get(scope), run.Get(id), request, run.Get(dryRun), null, run.Stop)).Value;
        var units = await ResourceUnits.ReadAsync(client, run);
        run.Warn(claim.Warnings.Select(units.Show));
        return run.Show(claim, text => text.Line(
            $"{Verdict(claim, run.Get(dryRun))} [bold]{claim.Id}[/] in {claim.Scope}: {units.Show(claim.Resources)}"
            + $"{(claim.ExpiresAt is { } expiry ? $", until {Figures.Time(expiry)}" : "")}"));
    }

    private static Styled Verdict(ClaimReply claim, bool dryRun) => claim.Phase switch
    {
        "pending" => Styled.Of($"[yellow]{(dryRun ? "Would wait for room for" : "Waiting for room for")}[/]"),
        "held" => Styled.Of($"[green]{(dryRun ? "Would hold" : "Holding")}[/]"),
        _ => Styled.Of($"[green]{(dryRun ? "Would grant" : "Granted")}[/]"),
    };
}
