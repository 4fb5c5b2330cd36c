using Headroom.Faults.Tests;
using Headroom.Server.Hosting;
using Headroom.Tests.Notifications;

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

    [Fact]
    public async Task A_provider_on_loopback_is_not_asked_through_the_proxy()
    {
        using var storage = new TestStorage();
        await using var proxy = await Receiver.StartAsync();
        await using var issuer = await TestIssuer.StartAsync();
        var oidc = issuer.Settings.Select(setting => $"HEADROOM_{setting.Key.Replace(":", "__")}={setting.Value}");
        await using var server = await ServerProcess.StartWithAsync(
            [.. oidc, $"http_proxy={proxy.Url}", "no_proxy=elsewhere.example"], "--data", storage.Folder);
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        http.DefaultRequestHeaders.Authorization = new("Bearer", issuer.Sign("{headroom_role: operator}"));

        using var answer = await http.GetAsync($"{server.Url}/v1/whoami");

        Assert.Equal(200, (int)answer.StatusCode);
        Assert.Empty(proxy.Requests);
    }

    [Theory, InlineData("headroom.example"), InlineData("headroom.example:8443"), InlineData("/console")]
    public async Task A_public_address_that_no_browser_could_use_stops_the_start(string address)
    {
        var fault = await Assert.ThrowsAsync<SetupException>(() => TestServer.StartAsync(settings: new() { ["PublicUrl"] = address }));

        Assert.Contains("HEADROOM_PUBLIC_URL", fault.Message);
    }
}
