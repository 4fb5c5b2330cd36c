using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Headroom.Extensions.AI.Tests;

public class EstimateTests : ChatTests
{
    private static readonly string Text = new('川', 2_000);
    private static readonly JsonSerializerOptions Unescaped = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    [Theory]
    [InlineData("text"), InlineData("instructions"), InlineData("arguments"), InlineData("result"), InlineData("tool"), InlineData("schema")]
    public async Task The_estimate_of_input_covers_every_byte_that_is_sent(string place)
    {
        var schema = JsonSerializer.SerializeToElement(new { type = "object", properties = new { river = new { type = "string", description = Text } } });
        ChatMessage hello = new(ChatRole.User, "Hello");

        var held = await (place switch
        {
            "text" => HeldForAsync(new(ChatRole.User, Text), new()),
            "instructions" => HeldForAsync(hello, new() { Instructions = Text }),
            "arguments" => HeldForAsync(
                new(ChatRole.Assistant, [new FunctionCallContent("1", "find", new Dictionary<string, object?> { ["river"] = Text })]), new()),
            "result" => HeldForAsync(new(ChatRole.Tool, [new FunctionResultContent("1", new { Text })]), new()),
            "tool" => HeldForAsync(hello, new() { Tools = [AIFunctionFactory.Create(() => 3, "count", Text)] }),
            _ => HeldForAsync(hello, new() { ResponseFormat = ChatResponseFormat.ForJsonSchema(schema) }),
        });

        // The request's own fields, such as the model's name, are no input.
        var request = Provider.Requests.Single();
        var sent = Encoding.UTF8.GetByteCount(string.Concat(
            request["messages"]!.ToJsonString(Unescaped), request["tools"]?.ToJsonString(Unescaped), request["response_format"]?.ToJsonString(Unescaped)));
        Assert.True(sent > 6_000, "The text was not sent.");
        Assert.InRange(held, sent, 3 * sent);
    }

    [Fact]
    public async Task A_call_whose_size_is_unknown_holds_the_whole_context_window()
    {
        Assert.Equal(128_000, await HeldForAsync(new(ChatRole.User, [new DataContent(new byte[10], "image/png")]), new()));
        Assert.Equal(128_000, await HeldForAsync(new(ChatRole.User, "Go on."), new() { ConversationId = "kept-by-the-provider" }));
    }

    // An answer without usage is charged its estimate.
    private async Task<long> HeldForAsync(ChatMessage message, ChatOptions options)
    {
        async Task<long> UsedAsync() => (long)(await Server.Quota("acme", "input_tokens")).As<QuotaRow>().Used.ToDecimal();

        Provider.Ending = Ending.NoUsage;
        using var chat = Connect();
        var before = await UsedAsync();
        await chat.GetResponseAsync([message], options.ChargeTo("acme"));
        return await UsedAsync() - before;
    }
}
