using Headroom.Engine.Stores;
using Headroom.Engine.Timers;

namespace Headroom.Server.Hosting;

internal static class ServiceRoutes
{
    public static void MapHealth(this Api api)
    {
        var stopping = api.App.Lifetime.ApplicationStopping;
        api.Group("Service")
            .Custom(HttpMethods.Get, "/healthz", "Whether the process is alive", http => http.Response.WriteAsync("ok\n"))
            .NeedsNoToken();
        api.Custom(HttpMethods.Get, "/readyz", "Whether the server can commit a decision", async http =>
                await (!stopping.IsCancellationRequested && await api.Engine.IsReadyAsync()
                    ? http.Response.WriteAsync("ok\n")
                    : Responses.WriteAsync(http, Refusal.Unavailable("The server is stopping, or its store can't be written."))))
            .NeedsNoToken();
    }

    public static void MapTestClock(this Api api)
    {
        if (api.Engine.Options.Clock is TestClock)
        {
            api.Group("Service")
                .Custom(HttpMethods.Post, "/v1/test-clock", "Move the test clock forward, doing all that falls due", http => AdvanceAsync(api, http))
                .Takes<TestClockRequest>()
                .Gives<TestClockRequest>(200);
        }
    }

    private static async Task AdvanceAsync(Api api, HttpContext http)
    {
        var (request, malformed) = await Bodies.ReadAsync(http, Bodies.Small, Engine.Files.JsonBodies.Read<TestClockRequest>);
        var accepted = await api.RunAsync(http, Operation.Global<TestClockRequest>(Permission.Operate, platform => Times.From(request!.Now, "now") < platform.Now
            ? Refusal.Invalid("now", $"is before the current time, {platform.Now.Show()}")
            : Reply.Ok(request)) with
        { Malformed = malformed });
        try
        {
            await (accepted.Problem is null ? api.Engine.AdvanceAsync(Times.From(request!.Now)) : Task.CompletedTask);
            await Responses.WriteAsync(http, accepted);
        }
        catch (StoreException)
        {
            await Responses.WriteAsync(http, Refusal.Unavailable("The store can't answer."));
        }
    }
}
