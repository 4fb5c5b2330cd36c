using Headroom.Cli.Billing;
using Headroom.Client;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Cli.Access;

internal sealed class CreateTokenCommand : RemoteCommand
{
    private readonly Option<string> role = new Option<string>("--role") { Description = "What it may do.", Required = true }
        .AcceptOnlyFromAmong([.. Enum.GetValues<Role>().Select(each => each.Word())]);

    private readonly Option<string> scope = new("--scope") { Description = "Where it holds (default: everywhere)." };
    private readonly Option<string> description = new("--description") { Description = "What it is for.", HelpName = "text" };
    private readonly TimeOption expires = new("--expires", "When it stops working (default: never).");
    private readonly Option<bool> noDefine = new("--no-define") { Description = "Keep a service token from registering resources." };

    public CreateTokenCommand()
        : base("create", "Make a token. Its secret is shown this once, alone on standard output.") =>
        Takes(role, scope, description, expires, noDefine);

    public override IReadOnlyList<string> Examples =>
    [
        "headroom token create --role service --description \"VM scheduler\"",
        "export HEADROOM_TOKEN=$(headroom token create --role admin --scope acme)",
    ];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var request = new TokenRequest
        {
            Role = run.Get(role)!,
            Scope = run.Get(scope),
            Description = run.Get(description),
            ExpiresAt = run.Get(expires),
            Define = run.Get(noDefine) ? false : null,
        };
        var made = (await client.CreateTokenAsync(request, run.Stop)).Value;
        return run.Show(made, text =>
        {
            var where = made.Scope ?? "all scopes";
            run.Terminal.Error.Line(
                $"Made the {made.Role} token [bold]{made.Id}[/] for {where}. Keep its secret, which is not shown again:");
            text.Line($"{made.Token}");
        });
    }
}
