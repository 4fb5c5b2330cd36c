namespace Headroom.SampleApi;

public sealed record Completion(string Text, int TokensUsed);

/// <summary>Stands in for a real model: it answers in capitals, at a token for each character.</summary>
public class LanguageModel
{
    public virtual Task<Completion> CompleteAsync(string? prompt) =>
        Task.FromResult(new Completion(prompt?.ToUpperInvariant() ?? "", prompt?.Length ?? 0));
}
