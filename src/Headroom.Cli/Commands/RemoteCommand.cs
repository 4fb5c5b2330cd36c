using Headroom.Client;
using Headroom.Server.Hosting;

namespace Headroom.Cli.Commands;

/// <summary>A command that talks to a running server.</summary>
internal abstract class RemoteCommand : CliCommand
{
    private readonly Option<string> url = new("--url")
    {
        Description = $"The server (default: HEADROOM_URL, else {ServerSettings.DefaultUrl}).",
    };

    private readonly Option<string> token = new("--token")
    {
        Description = "The token (default: HEADROOM_TOKEN, else HEADROOM_ADMIN_TOKEN).",
    };

    private readonly Option<string> data = new("--data")
    {
        Description = $"A local server's data folder, whose token is used if there is no other (default: ./{ServerSettings.DefaultData}).",
        HelpName = "folder",
    };

    protected RemoteCommand(string name, string description)
        : base(name, description) => Takes(url, token, data);

    protected HeadroomClient Connect(Invocation run) => ConnectionOf(run).Open();

    protected Uri UrlOf(Invocation run) => Connection.FindUrl(run.Get(url), run.Terminal.Variable);

    protected Connection ConnectionOf(Invocation run) =>
        Connection.Find(run.Get(url), run.Get(token), run.Get(data), run.Terminal.Variable);
}
