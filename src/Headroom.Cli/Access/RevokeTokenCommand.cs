using Headroom.Client;

namespace Headroom.Cli.Access;

internal sealed class RevokeTokenCommand : RemoteCommand
{
    private readonly Argument<string> id = new("id") { Description = "The token's id, as headroom token list shows it." };

    public RevokeTokenCommand()
        : base("revoke", "Revoke a token, at once.") => Takes(id);

    public override IReadOnlyList<string> Examples => ["headroom token revoke ID"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        (await client.RevokeTokenAsync(run.Get(id), run.Stop)).EnsureSuccess();
        return run.Show(new { Id = run.Get(id), Revoked = true }, text => text.Line($"[green]Revoked[/] the token [bold]{run.Get(id)}[/]"));
    }
}
