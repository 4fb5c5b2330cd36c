using System.Text;
using Headroom.Core.State;
using Headroom.Engine.Stores;

namespace Headroom.Faults.Tests;

public class CommandTests
{
    [Fact]
    public async Task An_operator_backs_up_a_running_server_restores_it_elsewhere_and_repairs_a_damaged_counter()
    {
        using TestStorage live = new(), spare = new();
        var file = Path.Combine(live.Folder, "monday.backup");
        await using (var server = await ServerProcess.StartAsync("--data", live.Folder))
        {
            await server.SendAsync(HttpMethod.Post, "/v1/apply", "[{kind: Resource, name: cpu, type: allocation}, {kind: Scope, name: acme}]").Is(200);
            await server.SendAsync(HttpMethod.Put, "/v1/scopes/acme/claims/vm", "{resources: {cpu: 7}}").Is(201);
            await Expect(1, "Another Headroom is using", "serve", "--data", live.Folder, "--urls", "http://127.0.0.1:0");
            await Expect(0, "Saved", "backup", file, "--data", live.Folder);
        }

        await Expect(0, "Restored", "restore", file, "--data", spare.Folder);
        using (var store = spare.Open())
        {
            var state = new RowKey("acme", OrganizationState.Table.Kind, "");
            using var transaction = store.Begin(null, [state], out var bodies);
            var damaged = Encoding.UTF8.GetString(bodies[0]!).Replace("[\"cpu\",7]", "[\"cpu\",70]", StringComparison.Ordinal);
            await transaction.CommitAsync([new(new(state, Encoding.UTF8.GetBytes(damaged)))], 0);
        }

        await using var restored = await ServerProcess.StartAsync("--data", spare.Folder);
        await Expect(3, @"acme +cpu +used +70 +7\s", "verify", "--url", restored.Url);
        await Expect(0, "(?s)Repaired:.*Differences: 0", "verify", "--repair", "--url", restored.Url);
        await restored.SendAsync(HttpMethod.Get, "/v1/scopes/acme/quotas?resource=cpu").Has("{items: [{used: 7}]}");
    }

    private static async Task Expect(int code, string pattern, params string[] arguments)
    {
        var ending = await Programs.RunAsync([.. Programs.Headroom, .. arguments]);
        Assert.Matches(pattern, ending.Output);
        Assert.Equal(code, ending.Code);
    }
}
