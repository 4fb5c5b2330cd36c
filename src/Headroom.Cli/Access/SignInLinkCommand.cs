using Headroom.Client;

namespace Headroom.Cli.Access;

internal sealed class SignInLinkCommand : RemoteCommand
{
    private readonly Argument<string> scope = new("scope") { Description = "Such as acme." };

    private readonly Option<string> role =
        new Option<string>("--role") { Description = "What the person may do.", DefaultValueFactory = _ => "viewer" }
            .AcceptOnlyFromAmong("viewer", "admin");

    public SignInLinkCommand()
        : base("link", "Make a link that signs a person in to a scope's console once.") => Takes(scope, role);

    public override IReadOnlyList<string> Examples => ["headroom token link acme --role admin"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        using var client = Connect(run);
        var link = (await client.CreateSignInLinkAsync(run.Get(scope), run.Get(role)!, run.Stop)).Value;
        return run.Show(link, text =>
        {
            run.Terminal.Error.Line($"This link works once, until {Figures.Time(link.ExpiresAt)}:");
            text.Line($"{link.Url}");
        });
    }
}
