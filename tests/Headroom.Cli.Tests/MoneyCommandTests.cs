using System.Text.Json.Nodes;

namespace Headroom.Cli.Tests;

public class MoneyCommandTests
{
    private const string Given = """
        - {kind: Resource, name: vms, type: allocation}
        - {kind: Tariff, name: vms, resource: vms, price: 2, per: hour}
        - {kind: Scope, name: acme}
        - {kind: Grant, scope: acme, name: contract, limits: [{resource: vms, value: 3}]}
        """;

    [Fact]
    public async Task Credit_balance_and_statement_tell_one_story()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        using var shell = new Shell(server);

        Assert.Equal("Entered 1,010.00 EUR as p1. The balance is 1,010.00 EUR.", (await shell.Run("credit acme 1010 --id p1").Ends()).Lines[0]);
        Assert.StartsWith("Already had", (await shell.Run("credit acme 1010 --id p1").Ends()).Out, StringComparison.Ordinal);
        await shell.Run("credit acme -10").Ends();
        await shell.Run("claim acme vm vms=1").Ends();
        await server.Clock("2026-01-02T00:00:00Z");

        Assert.Equal(["Balance 952.00 EUR", "Runs out 2026-01-21 20:00:00Z, at the present rates", ""], (await shell.Run("balance acme").Ends()).Lines);
        Assert.Equal("904", (await shell.Run("balance acme --at 2026-01-03 -o json").Ends()).As<BalanceReply>().Balance.Text);
        Assert.Contains("vms acme vm 24 48.00", (await shell.Run("statement acme --by claim").Ends()).Lines);
        Assert.EndsWith(",acme,,vms,24,48,EUR\r\n", (await shell.Run("statement acme --csv").Ends()).Out, StringComparison.Ordinal);
        await shell.Run("statement acme --from yesterday").Ends(ExitCode.Usage, "--from takes a date");
    }

    [Fact]
    public async Task A_request_is_asked_listed_and_decided()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        using var shell = new Shell(server);
        var first = (await shell.Run("requests ask acme vms 10 --reason launch -o json").Ends()).As<MoreReply>();
        var second = (await shell.Run("requests ask acme vms 99 --reason whim -o json").Ends()).As<MoreReply>();

        Assert.Contains($"acme {first.Id} pending vms from 3 to 10 launch", (await shell.Run("requests list").Ends()).Lines);
        await shell.Run($"requests approve acme {first.Id} --limit 8").Ends();
        await shell.Run($"requests decline acme {second.Id}").Ends();

        await server.Quota("acme", "vms").Has("{limit: 8}");
        Assert.Equal("There are none.", (await shell.Run("requests list").Ends()).Lines[0]);
    }

    [Fact]
    public async Task Replay_prices_the_rows_that_pass()
    {
        using var shell = new Shell();
        var history = shell.Write("history.csv", """
            id,scope,start,end,vms
            a,acme:web,2026-03-01T00:00:00Z,2026-03-01T10:00:00Z,2
            b,acme:web,2026-03-01T01:00:00Z,2026-03-01T02:00:00Z,2
            c,acme:data,2026-03-01T09:00:00Z,2026-03-01T12:30:00Z,1
            """);

        var report = (await shell.Run("replay -o json --resource vms", history, "-f", shell.Write("limits.yaml", Given)).Ends()).As<JsonObject>();

        Assert.Equal(("47", "1"), (report["cost"]!.ToString(), report["refused"]!.ToString()));
        Assert.Equal(["7", "40"], report["scopes"]!.AsArray().Select(scope => scope!["cost"]!.ToString()));
    }
}
