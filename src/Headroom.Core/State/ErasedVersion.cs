using Headroom.Core.Records;

namespace Headroom.Core.State;

/// <summary>
/// The highest <see cref="OrganizationState.Version"/> of any root that was erased. A new root counts on from it, so that no replica can
/// take what it has cached of an erased one for current.
/// </summary>
public sealed record ErasedVersion(long Version)
{
    /// <summary>One row, under the shared root.</summary>
    public static Table<ErasedVersion> Table { get; } = new(7) { Cached = true };
}
