namespace Headroom.Extensions.AI.Tests;

public class BudgetTests : ChatTests
{
    // With the framing this is estimated at 10,096 tokens, so with 500 of output at 0.03024. The provider's counts cost 0.02.
    private static readonly string Prompt = new('a', 10_000);

    [Fact]
    public async Task Two_hundred_parallel_calls_never_spend_more_than_a_budget_of_one()
    {
        using var chat = Connect();
        var gate = new TaskCompletionSource();
        Provider.Gate = gate.Task;

        // No call ends before all are decided, so only the holds stand between them and a bill of 4.00.
        var calls = Enumerable.Range(0, 200).Select(i => TryAsync(chat, streams: i % 2 == 0)).ToList();
        await Patience.Until(() => calls.Count(call => call.IsCompleted) + Provider.Requests.Count == 200);
        await Server.Quota("acme", "spend").Has("{limit: 1, held: 0.99792}");
        gate.SetResult();

        Assert.Equal(33, (await Task.WhenAll(calls)).Count(passed => passed));
        Assert.Equal(33, Provider.Requests.Count);
        await UsedAsync(33 * 2_000, 33 * 8_000, 33 * 500, "0.66");

        // What the estimates had too much is free again, and further waves race with the settlements until no estimate fits.
        while ((await Task.WhenAll(Enumerable.Range(0, 200).Select(i => TryAsync(chat, streams: i % 2 == 0)))).Contains(true))
        {
        }

        Assert.Equal(49, Provider.Requests.Count);
        await UsedAsync(49 * 2_000, 49 * 8_000, 49 * 500, "0.98");
    }

    [Fact]
    public async Task The_budget_holds_if_each_byte_is_a_token_and_the_model_writes_all_that_it_may()
    {
        using var chat = Connect();
        Provider.Tokens = (Prompt.Length + 7, 0, int.MaxValue);

        await Task.WhenAll(Enumerable.Range(0, 200).Select(i => TryAsync(chat, streams: i % 2 == 0, maxOutputTokens: null)));

        // Each call costs 0.0659775, so a sixteenth would pass the budget.
        Assert.Equal(15, Provider.Requests.Count);
        await UsedAsync(15 * 10_007, 0, 15 * 4_096, "0.9896625");
    }

    private static async Task<bool> TryAsync(IChatClient chat, bool streams, int? maxOutputTokens = 500)
    {
        var options = new ChatOptions { MaxOutputTokens = maxOutputTokens }.ChargeTo("acme");
        try
        {
            await (streams ? chat.GetStreamingResponseAsync(Prompt, options).ToChatResponseAsync() : chat.GetResponseAsync(Prompt, options));
            return true;
        }
        catch (HeadroomException refusal) when (refusal.Problem.Code == ProblemCodes.QuotaExceeded)
        {
            return false;
        }
    }
}
