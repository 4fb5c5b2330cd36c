using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using System.Text;
using Headroom.Faults.Tests;
using Headroom.Payments.Tests.Fakes;
using Headroom.Tests.Notifications;

namespace Headroom.Release.Tests.Routes;

/// <summary>A real server process with a capped heap and a test clock. All that it can call is on loopback, and started here.</summary>
internal sealed class Installation(ServerProcess process, TestStorage storage, FakeStripe stripe, Receiver receiver) : IAsyncDisposable
{
    public const string Operator = TestServer.AdminToken;
    public const string SigningSecret = "whsec_0123456789abcdef0123456789abcdef";
    private const long HeapBytes = 512 << 20;
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Patience.Bound };

    public static string[] Providers { get; } = ["none", "stripe", "whmcs"];

    public ServerProcess Process => process;

    public FakeStripe Stripe => stripe;

    public Receiver Receiver => receiver;

    /// <summary>The settings that turn on every route that goes with a billing provider.</summary>
    public static Dictionary<string, string?> Settings(string provider, FakeStripe stripe) => new()
    {
        ["BillingProvider"] = provider,
        ["StripeSecretKey"] = FakeStripe.Key,
        ["StripeWebhookSecret"] = SigningSecret,
        ["StripeApiBase"] = stripe.Url,
        ["WhmcsWebhookSecret"] = SigningSecret,
        ["PublicUrl"] = "https://headroom.example",
    };

    public static async Task<Installation> StartAsync(string provider = "none", IEnumerable<KeyValuePair<string, string?>>? settings = null)
    {
        var (storage, stripe, receiver) = (new TestStorage(), await FakeStripe.StartAsync(), await Receiver.StartAsync());
        var variables = Settings(provider, stripe).Concat(settings ?? []).Select(each => $"HEADROOM_{each.Key.Replace(":", "__")}={each.Value}");
        var process = await ServerProcess.StartWithAsync(
            [.. variables, $"DOTNET_GCHeapHardLimit={HeapBytes:x}"], "--data", storage.Folder, "--test-clock", TestServer.Start);
        return new(process, storage, stripe, receiver);
    }

    /// <summary>The body is YAML. The gate is asked about a new request of acme's.</summary>
    public Task<Answer> Send(string method, string path, string? body = null, string? token = Operator) =>
        Send(method, path, body is null ? null : TestServer.Json(body), token, path.StartsWith("/v1/gate/", StringComparison.Ordinal)
            ? [("Headroom-Scope", "acme"), ("Headroom-Id", $"{Guid.NewGuid()}")]
            : []);

    public Task<Answer> Apply(string yaml, string? token = Operator) =>
        Send("POST", "/v1/apply", new StringContent(yaml, Encoding.UTF8, "application/yaml"), token);

    public async Task<Answer> Send(string method, string path, HttpContent? body, string? token, params (string Name, string Value)[] headers)
    {
        var address = new Uri(process.Url + path, new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true });
        using var request = new HttpRequestMessage(new(method), address) { Content = body };
        request.Headers.Authorization = token is null ? null : new("Bearer", token);

        // As curl does, so that a refusal of a large body is read before the body is sent.
        request.Headers.ExpectContinue = body?.Headers.ContentLength > 1 << 20;
        Array.ForEach(headers, header => request.Headers.TryAddWithoutValidation(header.Name, header.Value));
        try
        {
            using var response = await Http.SendAsync(request);
            return new((int)response.StatusCode, await response.Content.ReadAsStringAsync(), new Dictionary<string, string>());
        }
        catch (HttpRequestException fault)
        {
            throw new InvalidOperationException(
                $"{method} {path} had no answer. The server wrote: {process.Log[..Math.Min(4000, process.Log.Length)]}", fault);
        }
    }

    /// <summary>A command of CloudStack's, signed with the keys of a token that was made for signing.</summary>
    [SuppressMessage("Security", "CA5350", Justification = "CloudStack's protocol prescribes it.")]
    public Task<Answer> CloudStack(Answer keys, IEnumerable<(string Name, string Value)> parameters)
    {
        var query = string.Join('&', parameters.Append((Name: "apikey", Value: keys["apiKey"]))
            .OrderBy(each => each.Name, StringComparer.Ordinal)
            .Select(each => $"{each.Name}={Uri.EscapeDataString(each.Value)}"));
        var signature = HMACSHA1.HashData(Encoding.UTF8.GetBytes(keys["secretKey"]), Encoding.UTF8.GetBytes(query.ToLowerInvariant()));
        return Send("GET", $"/client/api?{query}&signature={Uri.EscapeDataString(Convert.ToBase64String(signature))}", token: null);
    }

    public async Task<string> Token(string role, string? scope = null) =>
        (await Send("POST", "/v1/tokens", $"{{role: {role}, scope: {(scope is null ? "null" : $"'{scope}'")}}}").Is(201))["token"];

    public async ValueTask DisposeAsync()
    {
        await process.DisposeAsync();
        await stripe.DisposeAsync();
        await receiver.DisposeAsync();
        storage.Dispose();
    }
}
