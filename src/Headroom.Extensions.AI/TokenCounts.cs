namespace Headroom.Extensions.AI;

/// <summary>The tokens of one call. <paramref name="Input"/> leaves out those that are <paramref name="Cached"/>.</summary>
internal readonly record struct TokenCounts(long Input, long Cached, long Output)
{
    /// <summary>A count that the provider left out is taken from the estimate.</summary>
    public static TokenCounts Of(UsageDetails usage, TokenCounts estimate)
    {
        var input = usage.InputTokenCount is >= 0 and var read ? read : estimate.Input;
        var cached = Math.Clamp(usage.CachedInputTokenCount ?? 0, 0, input);
        return new(input - cached, cached, usage.OutputTokenCount is >= 0 and var written ? written : estimate.Output);
    }

    public Dictionary<string, Quantity> ToAmounts(HeadroomChatOptions settings)
    {
        (string Resource, long Count)[] parts =
        [
            (settings.InputResource, Input),
            (settings.CachedInputResource ?? settings.InputResource, Cached),
            (settings.OutputResource, Output),
        ];
        return parts.GroupBy(part => part.Resource).ToDictionary(same => same.Key, same => (Quantity)same.Sum(part => part.Count));
    }
}
