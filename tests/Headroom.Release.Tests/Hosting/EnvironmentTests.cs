using Headroom.Faults.Tests;
using Headroom.Server.Hosting;

namespace Headroom.Release.Tests.Hosting;

public class EnvironmentTests
{
    [Fact]
    public async Task Without_the_prefix_only_the_variables_of_billing_are_settings()
    {
        using var storage = new TestStorage();
        string[] foreign = ["CURRENCY=USD", "LANES=many", "TESTCLOCK=2030-01-01T00:00:00Z"];
        string[] billing = ["BILLING_PROVIDER=whmcs", $"WHMCS_WEBHOOK_SECRET={Installation.SigningSecret}"];
        await using var server = await ServerProcess.StartWithAsync([.. foreign, .. billing], "--data", storage.Folder);
        await server.SendAsync(HttpMethod.Put, "/v1/scopes/acme", "{}").Is(201);

        await server.SendAsync(HttpMethod.Get, "/v1/scopes/acme/balance").Has("{currency: EUR}");
        await server.SendAsync(HttpMethod.Post, "/v1/test-clock", "{now: '2031-01-01T00:00:00Z'}").Is(404);
        await server.SendAsync(HttpMethod.Get, "/api/billing/config").Has("{provider: whmcs}");
    }

    [Theory, InlineData("headroom.example"), InlineData("headroom.example:8443"), InlineData("/console")]
    public async Task A_public_address_that_no_browser_could_use_stops_the_start(string address)
    {
        var fault = await Assert.ThrowsAsync<SetupException>(() => TestServer.StartAsync(settings: new() { ["PublicUrl"] = address }));

        Assert.Contains("HEADROOM_PUBLIC_URL", fault.Message);
    }
}
