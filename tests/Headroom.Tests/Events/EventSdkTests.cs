namespace Headroom.Tests.Events;

public class EventSdkTests
{
    private static readonly NodeFolder Sdks = new("tests", "Headroom.Tests", "Events", "sdk");

    [SkippableFact]
    public async Task The_JavaScript_SDK_sends_binary_structured_and_batched_events()
    {
        await using var server = await TestServer.StartAsync(given: EventTests.Given);

        var sent = await Sdks.RunAsync("send.mjs", new Uri(server.Url, "/api/v1/events").ToString(), await server.Token("service", "acme"), TestServer.Start);

        Assert.Equal("204 204 204 204", sent);
        await server.Get("acme/history?resource=tokens&by=model&from=" + TestServer.Start)
            .Has("{series: [{labels: {model: large}, points: [{value: 1100}]}, {labels: {model: small}, points: [{value: 10.5}]}]}");
    }

    [SkippableFact]
    public async Task OpenMeters_SDK_sends_events_and_is_told_why_one_is_refused()
    {
        await using var server = await TestServer.StartAsync(given: EventTests.Given);
        await server.Post("/v1/signups", "{name: 'auth0|müller'}").Is(201);

        var sent = await Sdks.RunAsync("openmeter.mjs", server.Url.ToString(), await server.Token("app"), "auth0|müller", TestServer.Start);

        Assert.Matches("^404 .*There is no scope \"nobody\"", sent);
        await server.Quota("auth0%7Cm%C3%BCller", "tokens").Has("{used: 111}");
        await server.Quota("auth0%7Cm%C3%BCller", "prompts").Has("{used: 3}");
    }
}
