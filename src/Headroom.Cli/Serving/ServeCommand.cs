using System.CommandLine;
using Headroom.Core.Refusals;
using Headroom.Engine.Stores;
using Headroom.Server;
using Headroom.Server.Hosting;
using Microsoft.Extensions.Hosting;

namespace Headroom.Cli.Serving;

internal sealed class ServeCommand : Command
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
        SetAction((arguments, _) => RunAsync(arguments));
    }

    private async Task<int> RunAsync(ParseResult arguments)
    {
        try
        {
            await using var app = HeadroomServer.Build(new Dictionary<string, string?>
            {
                [nameof(ServerSettings.Data)] = arguments.GetValue(data),
                [nameof(ServerSettings.Database)] = arguments.GetValue(database),
                [nameof(ServerSettings.TestClock)] = arguments.GetValue(testClock),
                ["Urls"] = arguments.GetValue(urls),
            });
            await app.StartAsync();
            Console.WriteLine($"Headroom is listening on {string.Join(", ", app.Urls)}");
            await app.WaitForShutdownAsync();
            return 0;
        }
        catch (Exception fault) when (fault is SetupException or StoreException or RefusedException or IOException)
        {
            await Console.Error.WriteLineAsync($"headroom: {fault.Message}");
            return 1;
        }
    }
}
