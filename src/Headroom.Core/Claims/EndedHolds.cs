using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Claims;

/// <summary>A hold that has expired or been released and may still be settled, or one that has been settled.</summary>
/// <param name="Time">When it ended; once it is settled, when its usage was recorded.</param>
/// <param name="Labels">The hold's labels.</param>
/// <param name="Offering">The hold's offering.</param>
/// <param name="Settled">The amounts that it was settled with.</param>
public sealed record EndedHold(Instant Time, Map<string> Labels, string? Offering, Map<Amount>? Settled)
{
    /// <summary>By scope id and claim id; for an earlier settlement under that id, also by its amounts.</summary>
    public static Table<EndedHold> Table { get; } =
        new(43) { Busy = true, Time = hold => hold.Time, KeptFor = _ => Retention.Usage };

    /// <summary>What its settlement cost.</summary>
    public Money Cost { get; init; }

    /// <summary>When the hold began.</summary>
    public Instant? Started { get; init; }

    /// <summary>The metered resources that it had an estimate of.</summary>
    public Seq<string>? Estimated { get; init; }
}

/// <summary>Remembers holds after they end, so that a settlement may come late, and counts once however often it comes.</summary>
internal static class EndedHolds
{
    /// <summary>A claim as it would be remembered if it ended now.</summary>
    public static EndedHold Of(ScopeNode scope, Claim claim) => new(scope.Now, claim.Labels, claim.Offering, Settled: null)
    {
        Started = claim.Phase == Phase.Held ? claim.Since : scope.Now,
        Estimated = claim.Resources.Keys.Where(name => scope.Catalog.Resources[name]?.IsMetered != false).ToSeq(),
    };

    /// <summary>The last hold of this id.</summary>
    public static EndedHold? Find(ScopeNode scope, string id) => Recent(scope, scope.Key(id));

    /// <summary>The settlement of any recent hold of this id with exactly these amounts.</summary>
    public static EndedHold? FindSettled(ScopeNode scope, string id, Map<Amount> amounts) =>
        Find(scope, id) is { } last && amounts.Equals(last.Settled) ? last : Recent(scope, KeyOf(scope, id, amounts));

    /// <summary>Makes this the last hold of its id. A settlement that it replaces is kept by its amounts.</summary>
    public static void Store(ScopeNode scope, string id, EndedHold hold)
    {
        if (Find(scope, id) is { Settled: { } amounts } replaced && !amounts.Equals(hold.Settled))
        {
            scope.Records.Set(EndedHold.Table, KeyOf(scope, id, amounts), replaced);
        }

        scope.Records.Set(EndedHold.Table, scope.Key(id), hold);
    }

    private static EndedHold? Recent(ScopeNode scope, string key) =>
        scope.Records.Get(EndedHold.Table, key) is { } hold && hold.Time >= scope.Now - Retention.Usage ? hold : null;

    // No id holds a space.
    private static string KeyOf(ScopeNode scope, string id, Map<Amount> amounts) => scope.Key($"{id} {Names.Digest(amounts.ToString())}");
}
