using Headroom.Core.Calendar;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Files;
using Headroom.Engine.Stores;
using Headroom.Engine.Timers;

namespace Headroom.Server.Hosting;

internal static class ServiceRoutes
{
    public static void MapHealth(this Api api)
    {
        api.Group("Service");
        api.Open(HttpMethods.Get, "/healthz", "Whether the process is alive", http => http.Response.WriteAsync("ok\n")).Named("getHealth");
        api.Open(HttpMethods.Get, "/readyz", "Whether the server can commit a decision", http => TellReadinessAsync(api, http))
            .Named("getReadiness");
    }

    public static void MapTestClock(this Api api)
    {
        const string Summary = "Move the test clock forward, doing all that falls due";
        if (api.Engine.Options.Clock is TestClock)
        {
            api.Group("Service")
                .Custom(HttpMethods.Post, "/v1/test-clock", Summary, (http, call) => AdvanceAsync(api, http, call))
                .Takes<TestClockRequest>()
                .Gives<TestClockRequest>(200)
                .Needs(Permission.Operate)
                .Named("advanceTestClock");
        }
    }

    private static async Task TellReadinessAsync(Api api, HttpContext http)
    {
        var isReady = !api.App.Lifetime.ApplicationStopping.IsCancellationRequested && await api.Engine.IsReadyAsync();
        await (isReady
            ? http.Response.WriteAsync("ok\n")
            : Responses.WriteAsync(http, Refusal.Unavailable("The server is stopping, or its store can't be written.")));
    }

    private static async Task AdvanceAsync(Api api, HttpContext http, Call call)
    {
        var credential = await api.Credentials.OfAsync(http);
        var (request, unreadable) = await api.ReadAsync(http, credential, null, JsonBodies.Read<TestClockRequest>);
        var accepted = await api.Engine.RunAsync(credential, call.Finish(Accept(request!), unreadable));
        try
        {
            if (accepted.Problem is null)
            {
                await api.Engine.AdvanceAsync(Times.From(accepted.Value.Now));
            }

            await Responses.WriteAsync(http, accepted);
        }
        catch (StoreException)
        {
            await Responses.WriteAsync(http, Refusal.Unavailable("The store can't answer."));
        }
    }

    private static Operation<TestClockRequest> Accept(TestClockRequest request) =>
        Operation.Global<TestClockRequest>(Permission.Operate, platform => Times.From(request.Now, "now") < platform.Now
            ? Refusal.Invalid("now", $"is before the current time, {platform.Now.Show()}")
            : Reply.Ok(request));
}
