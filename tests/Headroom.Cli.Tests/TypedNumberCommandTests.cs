namespace Headroom.Cli.Tests;

public class TypedNumberCommandTests
{
    [Fact]
    public async Task Commands_take_typed_numbers_and_apply_warns_of_thousandths()
    {
        await using var server = await TestServer.StartAsync();
        using var shell = new Shell(server);
        const string File = """
            - {kind: Resource, name: seats, type: allocation, defaults: {organization: 2,000,000, project: 5m}}
            - {kind: Scope, name: acme}
            """;

        await shell.Pipe(File, "apply -f -").Ends(saying: "Resource seats: defaults.project: \"5m\" means 0.005 seats");
        await shell.Pipe("{kind: Plan, name: pro, prize: 5}", "apply -f -").Ends(ExitCode.Error, "the nearest known one is price");
        await shell.Run("claim acme team seats=50K").Ends();
        await shell.Run("credit acme 1,500").Ends(ExitCode.Error, "could mean 1500 or 1.500");
        await shell.Run("credit acme 1,500.00").Ends();

        await server.Quota("acme", "seats").Has("{limit: 2000000, used: 50000}");
        await server.Get("acme/balance").Has("{balance: 1500}");
    }
}
