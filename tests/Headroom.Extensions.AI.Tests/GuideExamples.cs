using Microsoft.Extensions.DependencyInjection;

namespace Headroom.Extensions.AI.Tests;

/// <summary>The code in docs/guides/language-models.md.</summary>
public class GuideExamples : ChatTests
{
    [Fact]
    public async Task A_call_is_charged_to_its_customer_and_a_user_has_a_budget_of_their_own()
    {
        var (openAI, headroom) = (Provider.Connect(), Headroom);
        using var output = new StringWriter();

        using var chat = openAI.GetChatClient("large").AsIChatClient()
            .AsBuilder()
            .UseHeadroom(headroom)
            .Build();

        var options = new ChatOptions { MaxOutputTokens = 500 }.ChargeTo("acme");
        var answer = await chat.GetResponseAsync("Name three rivers.", options);

        Assert.Equal("Rhine, Elbe, Oder", answer.Text);
        await Server.Apply(BlocksOf("yaml")[1]).Is(200);
        for (var i = 0; i < 6; i++)
        {
            try
            {
                var forUser = options.ChargeTo("acme", new Dictionary<string, string> { ["user"] = "u-17" });
                await foreach (var update in chat.GetStreamingResponseAsync("Name three more.", forUser))
                {
                    output.Write(update.Text);
                }
            }
            catch (HeadroomException refusal)
            {
                output.Write(refusal.Problem.ToUserMessage());
            }
        }

        Assert.EndsWith("OderAI budget: you have used 0.1 of 0.1 EUR. Try again in 31 days.", output.ToString(), StringComparison.Ordinal);
        await Server.Quota("acme", "spend").Has("{used: 0.12}");
    }

    [Fact]
    public async Task The_client_and_the_scope_can_come_from_the_application()
    {
        var (openAI, services) = (Provider.Connect(), new ServiceCollection());
        services.AddHeadroom(options => (options.Url, options.Token, options.DecisionTimeout) = (Server.Url, TestServer.AdminToken, TimeSpan.FromHours(1)));
        static ValueTask<string?> CurrentCustomerAsync() => new("acme");

        services.AddChatClient(openAI.GetChatClient("large").AsIChatClient())
            .UseFunctionInvocation()
            .UseHeadroom(configure: options => options.FindScope = CurrentCustomerAsync);

        await using var provider = services.BuildServiceProvider();
        await provider.GetRequiredService<IChatClient>().GetResponseAsync("Hello");
        await UsedAsync(2_000, 8_000, 500, "0.02");
    }

    [Fact]
    public void Every_block_of_code_in_the_guide_stands_in_this_file()
    {
        static string Unindented(string code) => string.Join('\n', code.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries));
        var source = Unindented(File.ReadAllText(Path.Combine(Prerequisites.Repository, "tests", "Headroom.Extensions.AI.Tests", "GuideExamples.cs")));

        Assert.NotEmpty(BlocksOf("csharp"));
        Assert.All(BlocksOf("csharp"), block => Assert.Contains(Unindented(block), source, StringComparison.Ordinal));
    }
}
