using Headroom.Server.Hosting;

namespace Headroom.Tests.Access;

public class OriginTests
{
    private const string Allow = "Access-Control-Allow-Origin";
    private const string Page = "https://app.example.com";

    [Fact]
    public async Task A_listed_origin_may_only_read_and_only_with_a_viewers_token()
    {
        await using var server = await TestServer.StartAsync(
            given: Proxies.GateTests.Given, settings: new() { ["AllowedOrigins"] = "https://App.example.com:443/, http://localhost:5173" });
        var (viewer, service) = (await server.Token("viewer", "acme"), await server.Token("service"));
        Task<Answer> Read(string origin, string token) => server.Send(HttpMethod.Get, "acme/quotas", null, token, ("Origin", origin));
        Task<Answer> Preflight(string path, string method) =>
            server.Send(HttpMethod.Options, path, null, null, ("Origin", Page), ("Access-Control-Request-Method", method));

        Assert.Equal(Page, (await Preflight("acme/quotas", "GET").Is(204)).Headers[Allow]);
        Assert.Equal(Page, (await Preflight("/ofrep/v1/evaluate/flags", "POST").Is(204)).Headers[Allow]);
        Assert.Equal(Page, (await Read(Page, viewer).Is(200)).Headers[Allow]);
        Assert.Equal(Page, (await Read(Page, "hr_no_such").Is(401)).Headers[Allow]);
        Assert.Equal(Page, (await Read(Page, service).Is(403)).Headers[Allow]);
        Assert.DoesNotContain(Allow, (await Read("https://app.example.com.example.net", viewer)).Headers.Keys);
        Assert.DoesNotContain(Allow, (await Preflight("acme/usage", "POST")).Headers.Keys);
        await Preflight("/v1/gate/calls", "GET").Is(401);
        await server.Send(HttpMethod.Get, "/v1/gate/calls", null, service, ("Origin", Page), ("Headroom-Scope", "acme"), ("Headroom-Id", "a")).Is(200);
    }

    [Theory, InlineData("*"), InlineData("app.example.com"), InlineData("https://app.example.com/path")]
    public async Task What_is_not_an_origin_stops_the_start(string origin)
    {
        var fault = await Assert.ThrowsAsync<SetupException>(() => TestServer.StartAsync(settings: new() { ["AllowedOrigins"] = origin }));

        Assert.Contains("HEADROOM_ALLOWED_ORIGINS", fault.Message, StringComparison.Ordinal);
    }
}
