using Headroom.Cli.Billing;
using Headroom.Client;

namespace Headroom.Cli.Requests;

internal sealed class AskCommand : RemoteCommand
{
    private readonly Argument<string> scope = new("scope") { Description = "Such as acme." };
    private readonly Argument<string> resource = new("resource") { Description = "Such as cpu." };
    private readonly Argument<string> limit = new("limit") { Description = "The limit that is wanted." };
    private readonly Option<string> reason = new("--reason") { Description = "Why it is needed.", HelpName = "text", Required = true };
    private readonly TimeOption until = new("--until", "When it may end (default: never).");

    private readonly Option<string[]> values = new("--for")
    {
        Description = "Raise a per limit for this value alone. May be repeated.",
        HelpName = "name=value",
    };

    public AskCommand()
        : base("ask", "Ask for a higher limit.") => Takes(scope, resource, limit, reason, until, values);

    public override IReadOnlyList<string> Examples => ["headroom requests ask acme cpu 200 --reason \"Launch week\" --until 2030-01-01"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var wish = new MoreRequest
        {
            Resource = run.Get(resource),
            Value = run.Get(limit),
            Reason = run.Get(reason)!,
            Until = run.Get(until),
            For = run.Get(values) is [_, ..] given ? Pairs.Read(given, "user=ann", "requests ask") : null,
        };
        return RequestText.Show(run, (await client.RequestMoreAsync(run.Get(scope), wish, run.Stop)).Value);
    }
}
