using Headroom.Cli.Definitions;
using Headroom.Engine;
using Headroom.Engine.Access;
using Headroom.Engine.Definitions;
using Headroom.Server;
using Headroom.Server.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Headroom.Cli.Serving;

internal sealed class ServeCommand : CliCommand
{
    private readonly Option<string> data = new("--data") { Description = $"The data folder (default: ./{ServerSettings.DefaultData}).", HelpName = "folder" };
    private readonly Option<string> database = new("--database") { Description = "Use PostgreSQL: postgresql://USER:PASSWORD@HOST/DATABASE.", HelpName = "url" };
    private readonly Option<string> urls = new("--urls") { Description = $"Where to listen (default: {ServerSettings.DefaultUrl})." };
    private readonly Option<string> testClock = new("--test-clock") { Description = "Freeze time here; POST /v1/test-clock moves it.", HelpName = "time" };
    private readonly Option<bool> sample = new("--sample") { Description = "Load a sample platform if the store is empty, and show claims to try." };
    private readonly DefinitionFilesOption files = new("Definitions to apply before listening.");

    public ServeCommand()
        : base("serve", "Run the server.") => Takes(sample, files, data, database, urls, testClock);

    public override IReadOnlyList<string> Examples =>
    [
        "headroom serve --sample",
        "headroom serve -f platform.yaml --data /var/lib/headroom",
        "headroom serve --database postgresql://headroom@localhost/headroom --urls http://0.0.0.0:7480",
    ];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        var definitions = await files.ReadAsync(run);
        await using var app = HeadroomServer.Build(new Dictionary<string, string?>
        {
            [nameof(ServerSettings.Data)] = run.Get(data),
            [nameof(ServerSettings.Database)] = run.Get(database),
            [nameof(ServerSettings.TestClock)] = run.Get(testClock),
            ["Urls"] = run.Get(urls),
        });
        var engine = app.Services.GetRequiredService<HeadroomEngine>();
        var loaded = run.Get(sample) && await SamplePlatform.LoadAsync(engine);
        if (definitions.Documents.Count > 0)
        {
            run.Warn((await engine.RunAsync(Credential.System, ApplyOperations.Apply(definitions))).Value.Warnings);
        }

        await ListenAsync(app, run.Stop);
        var welcome = Welcome.Of(app.Urls, app.Services.GetRequiredService<ServerSettings>());
        if (run.Get(sample) && await SamplePlatform.ClaimsToTryAsync(engine) is var (passes, refused))
        {
            welcome = welcome.Suggesting(passes, refused, run.Terminal.Variable);
        }
        else if (run.Get(sample) && !loaded)
        {
            run.Warn("The store is not empty, so the sample was not loaded. Name a new folder with --data to try it.");
        }

        run.Show(welcome, welcome.Print);
        await app.WaitForShutdownAsync(run.Stop);
        return ExitCode.Done;
    }

    private static async Task ListenAsync(WebApplication app, CancellationToken stop)
    {
        try
        {
            await app.StartAsync(stop);
        }
        catch (Exception fault) when (fault is IOException or FormatException or InvalidOperationException or ArgumentException or System.Net.Sockets.SocketException)
        {
            throw new CommandException($"The server can't start: {fault.Message.Split('\n')[0].TrimEnd('.', '\r')}. The address to listen on is set with --urls.");
        }
    }
}
