namespace Headroom.Extensions.AI;

/// <summary>Who pays for a call to a model, and how its tokens are counted. They are read once, when the chat client is built.</summary>
public sealed class HeadroomChatOptions
{
    /// <summary>Finds the scope for a call that names none with <see cref="HeadroomChatExtensions.ChargeTo"/>.</summary>
    public Func<ValueTask<string?>>? FindScope { get; set; }

    /// <summary>The metered resource for input that was not read from the provider's cache.</summary>
    public string InputResource { get; set; } = "input_tokens";

    /// <summary>The metered resource for input that was read from the cache, or null to count it as other input.</summary>
    public string? CachedInputResource { get; set; } = "cached_tokens";

    /// <summary>The metered resource for output, reasoning included. Counts that are given the same resource add up.</summary>
    public string OutputResource { get; set; } = "output_tokens";

    /// <summary>The label that carries the name of the model, as it was asked for.</summary>
    public string ModelLabel { get; set; } = "model";

    /// <summary>Is sent as <see cref="ChatOptions.MaxOutputTokens"/> for a call that has none. 4,096 by default.</summary>
    public int DefaultMaxOutputTokens { get; set; } = 4096;

    /// <summary>
    /// The model's context window, 128,000 tokens by default. It is held as the input of a call whose size can't be told from its text,
    /// such as one with an image or one that continues a conversation which the provider keeps.
    /// </summary>
    public int ContextWindow { get; set; } = 128_000;

    /// <summary>Replaces the estimate of the input, unless it gives null. A budget holds only if it never gives too little.</summary>
    public Func<IReadOnlyList<ChatMessage>, ChatOptions, long?>? EstimateInputTokens { get; set; }

    internal HeadroomChatOptions CheckedCopy()
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(InputResource);
        ArgumentException.ThrowIfNullOrWhiteSpace(OutputResource);
        ArgumentException.ThrowIfNullOrWhiteSpace(ModelLabel);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(DefaultMaxOutputTokens);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(ContextWindow);
        return (HeadroomChatOptions)MemberwiseClone();
    }
}
