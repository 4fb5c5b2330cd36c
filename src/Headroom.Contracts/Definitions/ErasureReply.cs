namespace Headroom.Contracts;

/// <summary>What was erased of a deleted organization, or would be.</summary>
/// <param name="Organization">Its name.</param>
/// <param name="Invoices">How many invoices it had left.</param>
public sealed record ErasureReply(string Organization, int Invoices)
{
    /// <summary>How many records were removed. A dry run does not count them.</summary>
    public long? Records { get; init; }
}
