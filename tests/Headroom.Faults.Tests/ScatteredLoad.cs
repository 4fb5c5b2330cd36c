using Headroom.Storage.Sqlite;
using Microsoft.Data.Sqlite;

namespace Headroom.Faults.Tests;

/// <summary>Makes claims in many organizations at once, so that a commit's rows lie far apart.</summary>
internal sealed class ScatteredLoad : IAsyncDisposable
{
    /// <summary>Sorts after all of its organizations.</summary>
    public const string Last = "crowd-z";

    private static readonly string[] Organizations = [.. Enumerable.Range(0, 12).Select(i => $"crowd-{i}")];

    private readonly ServerProcess server;
    private readonly Task claiming;
    private volatile bool stopping;
    private int rounds;

    private ScatteredLoad(ServerProcess server) => (this.server, claiming) = (server, Task.Run(() => ClaimAsync(server)));

    public static async Task<ScatteredLoad> StartAsync(ServerProcess server)
    {
        var scopes = string.Concat(Organizations.Select(name => $", {{kind: Scope, name: {name}}}"));
        await server.SendAsync(HttpMethod.Post, "/v1/apply", $"[{{kind: Resource, name: seats, type: allocation}}{scopes}]").Is(200);
        return new(server);
    }

    public static bool IsJournalInUse(string folder)
    {
        using var file = new SqliteConnection($"Data Source={Path.Combine(folder, SqliteStore.FileName)};Mode=ReadOnly;Pooling=false");
        using var count = new SqliteCommand("select count(*) from journal", file);
        file.Open();
        return (long)count.ExecuteScalar()! > 0;
    }

    public async Task StopAndAssertStoredAsync()
    {
        stopping = true;
        await claiming.WaitAsync(Patience.Bound);
        Assert.NotEqual(0, rounds);
        foreach (var name in Organizations)
        {
            await server.SendAsync(HttpMethod.Get, $"/v1/scopes/{name}/quotas?resource=seats").Has($"{{items: [{{used: {rounds}}}]}}");
        }

        await server.SendAsync(HttpMethod.Get, "/v1/verify/organizations").Has("{differences: []}");
    }

    public async ValueTask DisposeAsync()
    {
        stopping = true;
        await Task.WhenAny(claiming, Task.Delay(TimeSpan.FromSeconds(10)));
    }

    // A round is repeated until it is answered, and is never sent again after that.
    private async Task ClaimAsync(ServerProcess target)
    {
        for (var patience = System.Diagnostics.Stopwatch.StartNew(); patience.Elapsed < Patience.Bound;)
        {
            var calls = Organizations.Select(name => $"{{method: PUT, path: /v1/scopes/{name}/claims/{rounds}, body: {{resources: {{seats: 1}}}}}}");
            if ((await target.SendAsync(HttpMethod.Post, "/v1/batch", $"{{operations: [{string.Join(", ", calls)}]}}")).Status != 200)
            {
                await Task.Delay(20);
                continue;
            }

            rounds++;
            patience.Restart();
            if (stopping)
            {
                return;
            }
        }

        Assert.Fail("Service did not resume.");
    }
}
