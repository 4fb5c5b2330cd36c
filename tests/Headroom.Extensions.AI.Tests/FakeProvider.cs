using System.ClientModel;
using System.ClientModel.Primitives;
using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using OpenAI;

namespace Headroom.Extensions.AI.Tests;

internal enum Ending
{
    Whole,
    NoUsage,
    Rejected,
    Cut,
    ClosedEarly,
}

/// <summary>
/// OpenAI's chat completions, on loopback. Like the original it wants a key, rejects unknown models and parameters, writes no more than
/// it is allowed, and gives a stream's usage only if asked, in a last chunk without choices.
/// </summary>
internal sealed class FakeProvider : IAsyncDisposable
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });
    private static readonly string[] Parameters =
        ["model", "messages", "max_completion_tokens", "stream", "stream_options", "tools", "tool_choice", "response_format"];

    private WebApplication app = null!;

    public ConcurrentQueue<JsonNode> Requests { get; } = [];

    public (int Input, int Cached, int Output) Tokens { get; set; } = (10_000, 8_000, 500);

    public Ending Ending { get; set; }

    /// <summary>An answer waits for this; a stream does so after its first chunk.</summary>
    public Task Gate { get; set; } = Task.CompletedTask;

    /// <summary>Answers a user's message with a call of the first tool.</summary>
    public bool CallsTool { get; set; }

    public async Task StartAsync()
    {
        var builder = WebApplication.CreateSlimBuilder();
        builder.WebHost.UseUrls("http://127.0.0.1:0");
        builder.Logging.ClearProviders();
        app = builder.Build();
        app.MapPost("/v1/chat/completions", AnswerAsync);
        await app.StartAsync();
    }

    public OpenAIClient Connect(string? url = null) => new(new ApiKeyCredential("key"), new()
    {
        Endpoint = new($"{url ?? app.Urls.First()}/v1"),
        Transport = new HttpClientPipelineTransport(Http),
        RetryPolicy = new ClientRetryPolicy(maxRetries: 0),
    });

    public ValueTask DisposeAsync() => app.DisposeAsync();

    private async Task AnswerAsync(HttpContext http)
    {
        var request = (await JsonNode.ParseAsync(http.Request.Body))!;
        Requests.Enqueue(request);
        if (Ending == Ending.Rejected || http.Request.Headers.Authorization != "Bearer key")
        {
            http.Response.StatusCode = Ending == Ending.Rejected ? 429 : 401;
            await http.Response.WriteAsJsonAsync(new { error = new { message = "Not now.", type = "requests" } });
            return;
        }

        if (Reject(request) is var (status, message))
        {
            http.Response.StatusCode = status;
            await http.Response.WriteAsJsonAsync(new { error = new { message, type = "invalid_request_error" } });
            return;
        }

        var output = Math.Min(Tokens.Output, (int?)request["max_completion_tokens"] ?? int.MaxValue);
        var usage = Ending == Ending.NoUsage ? null : new
        {
            prompt_tokens = Tokens.Input,
            completion_tokens = output,
            total_tokens = Tokens.Input + output,
            prompt_tokens_details = new { cached_tokens = Tokens.Cached },
        };
        await ((bool?)request["stream"] == true ? StreamAsync(http, request, usage) : ReplyAsync(http, request, usage));
    }

    private static (int, string)? Reject(JsonNode request) =>
        request.AsObject().Select(field => field.Key).Except(Parameters).FirstOrDefault() is { } unknown ? (400, $"Unknown parameter: {unknown}.")
        : (string?)request["model"] is not ("large" or "small") ? (404, "The model does not exist.")
        : request["messages"] is not JsonArray { Count: > 0 } ? (400, "There are no messages.")
        : request["stream_options"] is not null && (bool?)request["stream"] != true ? (400, "stream_options needs stream.")
        : (int?)request["max_completion_tokens"] is < 1 or > 16_384 ? (400, "max_completion_tokens is out of range.")
        : null;

    private async Task ReplyAsync(HttpContext http, JsonNode request, object? usage)
    {
        await Gate.WaitAsync(http.RequestAborted);
        if (Ending == Ending.Cut)
        {
            http.Abort();
            return;
        }

        object choice = CallsTool && (string?)request["messages"]!.AsArray()[^1]!["role"] == "user"
            ? new { index = 0, finish_reason = "tool_calls", message = new { role = "assistant", tool_calls = new[] { ToolCall(request) } } }
            : new { index = 0, finish_reason = "stop", message = new { role = "assistant", content = "Rhine, Elbe, Oder" } };
        await http.Response.WriteAsJsonAsync(Envelope(request, "chat.completion", [choice], usage));
    }

    private async Task StreamAsync(HttpContext http, JsonNode request, object? usage)
    {
        Task SendAsync(object[] choices, object? counts = null) =>
            http.Response.WriteAsync($"data: {JsonSerializer.Serialize(Envelope(request, "chat.completion.chunk", choices, counts))}\n\n");

        http.Response.ContentType = "text/event-stream";
        await SendAsync([new { index = 0, delta = new { role = "assistant", content = "Rhine" } }]);
        await Gate.WaitAsync(http.RequestAborted);
        if (Ending == Ending.Cut)
        {
            http.Abort();
            return;
        }

        if (Ending == Ending.ClosedEarly)
        {
            return;
        }

        await SendAsync([new { index = 0, delta = new { content = ", Elbe, Oder" }, finish_reason = "stop" }]);
        if (usage is not null && (bool?)request["stream_options"]?["include_usage"] == true)
        {
            await SendAsync([], usage);
        }

        await http.Response.WriteAsync("data: [DONE]\n\n");
    }

    private static object ToolCall(JsonNode request) =>
        new { id = "call_1", type = "function", function = new { name = (string?)request["tools"]![0]!["function"]!["name"], arguments = "{}" } };

    // A reply names the model's snapshot, and not the alias that was asked for.
    private static object Envelope(JsonNode request, string kind, object[] choices, object? usage) =>
        new { id = "chatcmpl-1", @object = kind, created = 1_767_225_600, model = $"{request["model"]}-2026-01-01", choices, usage };
}
