namespace Headroom.Contracts;

/// <summary>What a recount found.</summary>
/// <param name="Organizations">How many organizations were recounted.</param>
/// <param name="Figures">How many stored figures were compared.</param>
/// <param name="Differences">The figures that were wrong. After a repair, the figures that were corrected.</param>
/// <param name="Next">Pass it as <c>after</c> to go on; null once all organizations are done.</param>
public sealed record VerificationReport(int Organizations, long Figures, IReadOnlyList<CountDifference> Differences, string? Next = null);

/// <summary>A stored figure that is not what its records add up to.</summary>
/// <param name="Figure">
/// Which figure: <c>used</c>, <c>held</c>, <c>hourly</c>, <c>reserve</c>, <c>reserved</c>,
/// <c>waiting</c>, <c>scopes</c> or <c>claims</c>; of an account, <c>priced</c>,
/// <c>reserved</c>, <c>quoted</c>, <c>funds</c>, <c>posted</c>, <c>unspent</c>, <c>charged</c> or <c>tiered</c>;
/// of an outside meter, <c>read</c>.
/// With <c>timers</c>, the organization's timed work fails, and <paramref name="Counted"/> says why.
/// </param>
/// <param name="Stored">The stored value, which decisions use.</param>
/// <param name="Counted">What the records add up to.</param>
public sealed record CountDifference(string Figure, string Stored, string Counted)
{
    /// <summary>Where it is kept. Null for an offering's figure across all organizations.</summary>
    public string? Scope { get; init; }

    /// <summary>The offering that it counts for, if any.</summary>
    public string? Offering { get; init; }

    /// <summary>The resource of a counter.</summary>
    public string? Resource { get; init; }

    /// <summary>The labels that the counter is for, as Kubernetes writes a selector.</summary>
    public string? Selector { get; init; }
}
