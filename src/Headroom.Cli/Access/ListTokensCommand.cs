using Headroom.Client;

namespace Headroom.Cli.Access;

internal sealed class ListTokensCommand() : RemoteCommand("list", "List tokens, without their secrets.")
{
    public override IReadOnlyList<string> Examples => ["headroom token list"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var tokens = await client.ListTokensAsync(run.Stop).OrderBy(token => token.CreatedAt).ToListAsync(run.Stop);
        return run.Show(tokens, text =>
        {
            if (tokens.Count == 0)
            {
                text.Line($"There are no tokens yet. Make one with headroom token create.");
                return;
            }

            text.Table(["ID", "ROLE", "SCOPE", "MADE", "EXPIRES", "BY", "DESCRIPTION"], tokens.Select(Row));
        });
    }

    private static Styled[] Row(TokenReply token) =>
    [
        $"{token.Id}",
        $"{token.Role}{(token.Define == false ? " (no define)" : "")}",
        $"{token.Scope ?? "(all)"}",
        $"{Figures.Time(token.CreatedAt)}",
        $"{(token.ExpiresAt is { } end ? Figures.Time(end) : "never")}",
        $"{token.CreatedBy}",
        $"{token.Description}",
    ];
}
