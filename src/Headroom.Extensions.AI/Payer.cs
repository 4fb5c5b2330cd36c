namespace Headroom.Extensions.AI;

/// <summary>Whom a call counts against. It travels in <see cref="ChatOptions.AdditionalProperties"/>.</summary>
internal sealed record Payer(string Scope, IReadOnlyDictionary<string, string> Labels)
{
    public const string Key = "headroom.payer";

    /// <summary>Removes it from the options, since some providers' clients send on every property.</summary>
    public static Payer? TakeFrom(ChatOptions options) =>
        options.AdditionalProperties is { } properties && properties.Remove(Key, out var value)
            ? value as Payer ?? throw new InvalidOperationException($"The property {Key} must be set with ChargeTo.")
            : null;
}
