using System.Globalization;

namespace Headroom.Contracts;

/// <summary>The tightest of the limits that a request met and that reset.</summary>
/// <param name="Resource">The metered resource.</param>
/// <param name="Limit">How much each period allows.</param>
/// <param name="Remaining">What is left in this period, after the request if that passed. It is never negative.</param>
/// <param name="ResetSeconds">How long until the period ends.</param>
/// <param name="WindowSeconds">How long the whole period is.</param>
public sealed record RateLimitInfo(string Resource, Quantity Limit, Quantity Remaining, long ResetSeconds, long WindowSeconds)
{
    /// <summary>The header that says what is left.</summary>
    public const string Header = "RateLimit";

    /// <summary>The header that states the limit.</summary>
    public const string PolicyHeader = "RateLimit-Policy";

    private const string LargestInHeader = "999999999999999";

    /// <summary>The values of <see cref="Header"/> and <see cref="PolicyHeader"/>, with amounts rounded down.</summary>
    public (string RateLimit, string Policy) ToHeaders() => (
        string.Create(CultureInfo.InvariantCulture, $"\"{Resource}\";r={Whole(Remaining)};t={ResetSeconds}"),
        string.Create(CultureInfo.InvariantCulture, $"\"{Resource}\";q={Whole(Limit)};w={WindowSeconds}"));

    // An integer in a structured header has at most fifteen digits.
    private static ReadOnlySpan<char> Whole(Quantity amount)
    {
        var text = amount.ToString().AsSpan();
        var digits = text.IndexOf('.') is var point and >= 0 ? text[..point] : text;
        return digits.Length > LargestInHeader.Length ? LargestInHeader : digits;
    }
}
