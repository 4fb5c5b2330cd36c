using Headroom.Client;

namespace Headroom.SampleApi;

public sealed record Question(string Prompt);

/// <summary>What an answer costs is known only afterwards, so an estimate is reserved and the real amount settled.</summary>
public static class Assistant
{
    public static async Task<Completion> AskAsync(string org, Question question, HeadroomClient headroom, LanguageModel model)
    {
        await using var hold = await headroom.HoldAsync(org, "tokens", estimate: 4_000);
        var answer = await model.CompleteAsync(question.Prompt);
        await hold.SettleAsync(answer.TokensUsed);
        return answer;
    }
}
