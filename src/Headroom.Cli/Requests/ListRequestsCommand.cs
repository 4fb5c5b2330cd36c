using Headroom.Client;

namespace Headroom.Cli.Requests;

internal sealed class ListRequestsCommand : RemoteCommand
{
    private readonly Argument<string?> scope = new("scope")
    {
        Description = "All of this scope's (default: all that wait for an operator).",
        Arity = ArgumentArity.ZeroOrOne,
    };

    public ListRequestsCommand()
        : base("list", "List requests for more.") => Takes(scope);

    public override IReadOnlyList<string> Examples => ["headroom requests list", "headroom requests list acme"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var list = run.Get(scope) is { } named
            ? client.ListRequestsAsync(named, null, run.Stop)
            : client.ListPendingRequestsAsync(run.Stop);
        var requests = await list.ToListAsync(run.Stop);
        return run.Show(requests, text =>
        {
            if (requests.Count == 0)
            {
                text.Line($"There are none.");
                return;
            }

            text.Table(["SCOPE", "ID", "STATUS", "RAISES", "REASON"], requests.Select(request => (Styled[])
                [$"{request.Scope}", $"{request.Id}", $"{request.Status}", RequestText.Wish(request), $"{request.Reason}"]));
        });
    }
}
