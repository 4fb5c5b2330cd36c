using System.Text.Json.Nodes;
using Headroom.Server.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Headroom.Payments.Tests.Fakes;

/// <summary>Stripe's API on loopback, as far as Headroom uses it: the key, idempotency and outages. <see cref="Account"/> holds the state.</summary>
internal sealed class FakeStripe : IAsyncDisposable
{
    public const string Key = "sk_test_fake";

    private readonly WebApplication app = WebHosting.CreateBuilder(
        new Dictionary<string, string?> { ["Urls"] = "http://127.0.0.1:0", ["Logging:LogLevel:Default"] = "Warning" }).Build();

    private readonly Dictionary<string, (string Request, (int, string) Answer, DateTimeOffset Time)> answered = [];
    private Delay? delay;
    private int calls;

    public StripeAccount Account { get; } = new();

    public string Url => app.Urls.First();

    public bool IsDown { get; set; }

    /// <summary>The next write is made, but answered with an error that the SDK retries.</summary>
    public bool LosesNextAnswer { get; set; }

    /// <summary>Writes whose path ends like this fail before they are made.</summary>
    public string? FailsWritesTo { get; set; }

    /// <summary>The next write whose path ends like this is made, but Stripe is down from its answer on. To Stripe that looks like a crash.</summary>
    public string? GoesDownAfter { get; set; }

    public int Calls => calls;

    public static async Task<FakeStripe> StartAsync()
    {
        var stripe = new FakeStripe();
        stripe.app.Run(stripe.ServeAsync);
        await stripe.app.StartAsync();
        return stripe;
    }

    /// <summary>Holds up the next list of subscriptions: before it is made, or between being made and being sent.</summary>
    public Delay DelayNextRead(bool afterLooking) => delay = new("GET /v1/subscriptions", afterLooking);

    /// <summary>Holds up the next checkout before it is made.</summary>
    public Delay DelayNextCheckout() => delay = new("POST /v1/checkout/sessions", AfterLooking: false);

    public Task StopAsync() => app.StopAsync();

    public ValueTask DisposeAsync() => app.DisposeAsync();

    private static bool IsWriteTo(HttpRequest request, string? end) =>
        request.Method == "POST" && end is not null && request.Path.Value!.EndsWith(end, StringComparison.Ordinal);

    private async Task ServeAsync(HttpContext http)
    {
        Interlocked.Increment(ref calls);
        var request = http.Request;
        var fields = request.HasFormContentType ? [.. await request.ReadFormAsync()] : request.Query.ToList();
        var call = new StripeCall(request.Method, request.Path.Value!, fields.ToDictionary(field => field.Key, field => field.Value.ToString()));
        var held = $"{call.Method} {call.Path}" == delay?.Request ? Interlocked.Exchange(ref delay, null) : null;
        await (held is { AfterLooking: false } ? held.WaitAsync() : Task.CompletedTask);
        var (status, body) = Answer(call, request);
        await (held is { AfterLooking: true } ? held.WaitAsync() : Task.CompletedTask);

        if (IsWriteTo(request, GoesDownAfter))
        {
            (IsDown, GoesDownAfter, LosesNextAnswer) = (true, null, true);
        }

        var lost = call.Method == "POST" && LosesNextAnswer;
        LosesNextAnswer &= !lost;
        (status, body) = lost ? Failure(new(502, "api_error", "The answer was lost.")) : (status, body);
        (http.Response.StatusCode, http.Response.ContentType) = (status, "application/json");
        http.Response.Headers["Stripe-Should-Retry"] = lost ? "true" : "false";
        await http.Response.WriteAsync(body);
    }

    private (int, string) Answer(StripeCall call, HttpRequest request)
    {
        lock (Account)
        {
            try
            {
                Admit(request);
                StripeParameters.Check(call);
                return call.Method == "POST" ? WriteOnce(call, request.Headers["Idempotency-Key"].ToString()) : Serve(call);
            }
            catch (StripeRefusal refusal)
            {
                return Failure(refusal);
            }
        }
    }

    private void Admit(HttpRequest request)
    {
        if (IsDown || IsWriteTo(request, FailsWritesTo))
        {
            throw new StripeRefusal(503, "api_error", "Stripe is down.");
        }

        if (request.Headers.Authorization != $"Bearer {Key}")
        {
            throw new StripeRefusal(401, "invalid_key", $"Invalid API Key provided: {request.Headers.Authorization}");
        }

        if (request.Headers["Stripe-Version"] != StripeAccount.ApiVersion)
        {
            throw StripeRefusal.Invalid($"The fake has the shapes of API version {StripeAccount.ApiVersion} only.");
        }

        if (request.Method == "POST" && request.GetTypedHeaders().ContentType?.MediaType != "application/x-www-form-urlencoded")
        {
            throw StripeRefusal.Invalid("The body must be application/x-www-form-urlencoded.");
        }
    }

    // Stripe keeps the first answer under a key for 24 hours, a refusal too, and refuses the key for any other request.
    private (int, string) WriteOnce(StripeCall call, string key)
    {
        if (key.Length is 0 or > 255)
        {
            throw new StripeRefusal(400, "idempotency_error", "Every write is expected to have a key of up to 255 characters.");
        }

        var request = $"{call.Path} {string.Join('&', call.Fields)}";
        var first = answered.TryGetValue(key, out var known) && Account.Now < known.Time.AddHours(24)
            ? known
            : answered[key] = (request, Serve(call), Account.Now);
        return first.Request == request ? first.Answer : throw new StripeRefusal(400, "idempotency_error", "This key was used with other parameters.");
    }

    private (int, string) Serve(StripeCall call)
    {
        try
        {
            return (200, StripeApi.Serve(Account, call).ToJsonString());
        }
        catch (StripeRefusal refusal)
        {
            return Failure(refusal);
        }
    }

    private static (int, string) Failure(StripeRefusal refusal) => (refusal.Status, new JsonObject
    {
        ["error"] = new JsonObject()
            .With(new { type = refusal.Status == 402 ? "card_error" : "invalid_request_error", code = refusal.Code, message = refusal.Message }),
    }.ToJsonString());

    internal sealed record Delay(string Request, bool AfterLooking)
    {
        private readonly TaskCompletionSource reached = new(TaskCreationOptions.RunContinuationsAsynchronously);
        private readonly TaskCompletionSource released = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Task Reached => reached.Task;

        public void Release() => released.SetResult();

        public Task WaitAsync()
        {
            reached.SetResult();
            return released.Task;
        }
    }
}
