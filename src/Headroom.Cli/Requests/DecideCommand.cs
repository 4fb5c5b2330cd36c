using Headroom.Client;

namespace Headroom.Cli.Requests;

/// <summary><c>approve</c> and <c>decline</c>.</summary>
internal sealed class DecideCommand : RemoteCommand
{
    private readonly Argument<string> scope = new("scope") { Description = "Whose request it is." };
    private readonly Argument<string> id = new("id") { Description = "As headroom requests list shows it." };
    private readonly Option<string> note = new("--note") { Description = "Said to the one who asked.", HelpName = "text" };
    private readonly Option<string> limit = new("--limit") { Description = "Approve another limit than was asked for." };
    private readonly bool approves;

    public DecideCommand(bool approves)
        : base(approves ? "approve" : "decline", approves ? "Approve a request, which makes its grant." : "Decline a request.")
    {
        this.approves = approves;
        Takes(approves ? [scope, id, note, limit] : [scope, id, note]);
    }

    public override IReadOnlyList<string> Examples => [$"headroom requests {Name} acme ID --note \"As discussed\""];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var value = run.Get(limit) is { } given ? new Quantity(given) : default(Quantity?);
        var decided = approves
            ? await client.ApproveRequestAsync(run.Get(scope), run.Get(id), new(run.Get(note), value), run.Stop)
            : await client.DeclineRequestAsync(run.Get(scope), run.Get(id), run.Get(note), run.Stop);
        return RequestText.Show(run, decided.Value);
    }
}
