using Headroom.Server;
using Headroom.Server.Hosting;
using Microsoft.Extensions.Hosting;

namespace Headroom.Cli.Serving;

internal sealed class ServeCommand : CliCommand
{
    private readonly Option<string> data = new("--data") { Description = $"The data folder (default: ./{ServerSettings.DefaultData})." };
    private readonly Option<string> database = new("--database") { Description = "Use PostgreSQL: postgresql://USER:PASSWORD@HOST/DATABASE." };
    private readonly Option<string> urls = new("--urls") { Description = $"Where to listen (default: {ServerSettings.DefaultUrl})." };
    private readonly Option<string> testClock = new("--test-clock") { Description = "Freeze time here; POST /v1/test-clock moves it." };

    public ServeCommand()
        : base("serve", "Run the server.")
    {
        Options.Add(data);
        Options.Add(database);
        Options.Add(urls);
        Options.Add(testClock);
    }

    public override IReadOnlyList<string> Examples => ["headroom serve"];

    public override async Task<ExitCode> RunAsync(Invocation run)
    {
        await using var app = HeadroomServer.Build(new Dictionary<string, string?>
        {
            [nameof(ServerSettings.Data)] = run.Get(data),
            [nameof(ServerSettings.Database)] = run.Get(database),
            [nameof(ServerSettings.TestClock)] = run.Get(testClock),
            ["Urls"] = run.Get(urls),
        });
        await app.StartAsync(run.Stop);
        run.Show(new { app.Urls }, text => text.Line($"Headroom is listening on {string.Join(", ", app.Urls)}"));
        await app.WaitForShutdownAsync(run.Stop);
        return ExitCode.Done;
    }
}
