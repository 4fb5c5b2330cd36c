using System.Text.RegularExpressions;

namespace Headroom.Extensions.AI.Tests;

/// <summary>A real server with the definitions of docs/guides/language-models.md, and the real OpenAI SDK in front of a fake provider.</summary>
public abstract class ChatTests : IAsyncLifetime
{
    private static readonly string Guide = File.ReadAllText(Path.Combine(Prerequisites.Repository, "docs", "guides", "language-models.md"));

    protected TestServer Server { get; private set; } = null!;

    protected HeadroomClient Headroom { get; private set; } = null!;

    private protected FakeProvider Provider { get; } = new();

    public async Task InitializeAsync()
    {
        await Provider.StartAsync();
        Server = await TestServer.StartAsync(given: BlocksOf("yaml")[0]);
        Headroom = new(new() { Url = Server.Url, Token = await Server.Token("service"), DecisionTimeout = TimeSpan.FromHours(1) });
    }

    public async Task DisposeAsync()
    {
        await Headroom.DisposeAsync();
        await Provider.DisposeAsync();
        await Server.DisposeAsync();
    }

    protected static List<string> BlocksOf(string language) =>
        [.. Regex.Matches(Guide, $"^```{language}\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline).Select(block => block.Groups[1].Value)];

    protected IChatClient Connect(Action<HeadroomChatOptions>? configure = null) =>
        Provider.Connect().GetChatClient("large").AsIChatClient().AsBuilder().UseHeadroom(Headroom, configure).Build();

    protected async Task UsedAsync(long input, long cached, long output, string spend)
    {
        await Server.Quota("acme", "input_tokens").Has($"{{used: {input}, held: 0}}");
        await Server.Quota("acme", "cached_tokens").Has($"{{used: {cached}, held: 0}}");
        await Server.Quota("acme", "output_tokens").Has($"{{used: {output}, held: 0}}");
        await Server.Quota("acme", "spend").Has($"{{used: {spend}, held: 0}}");
    }
}
