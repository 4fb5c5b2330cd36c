namespace Headroom.Contracts;

/// <summary>A payment that Headroom takes by itself from an organization's saved card.</summary>
/// <param name="Id">Its id in Headroom.</param>
/// <param name="Kind"><c>top_up</c> or <c>collection</c>.</param>
/// <param name="Status">
/// <c>pending</c>, <c>processing</c>, <c>paid</c>, <c>failed</c>, <c>canceled</c>, <c>void</c> or <c>uncollectible</c>.
/// </param>
/// <param name="Amount">What is charged.</param>
/// <param name="Currency">The installation's currency.</param>
/// <param name="CreatedAt">When it was started.</param>
public sealed record PaymentReply(string Id, string Kind, string Status, Quantity Amount, string Currency, DateTimeOffset CreatedAt)
{
    /// <summary>For a collection, the number of the newest invoice whose debt it holds.</summary>
    public string? Invoice { get; init; }

    /// <summary>The id of the provider's invoice or payment, once there is one.</summary>
    public string? ProviderId { get; init; }

    /// <summary>Why it failed.</summary>
    public string? Reason { get; init; }

    /// <summary>The provider's page on which a collection can be paid by hand.</summary>
    public string? PaymentUrl { get; init; }

    /// <summary>How much of it is refunded, or withheld in a dispute.</summary>
    public Quantity? TakenBack { get; init; }
}
