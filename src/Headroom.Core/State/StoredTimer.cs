using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.State;

/// <summary>What a timer does.</summary>
public enum TimerKind
{
    /// <summary>Checks a scope whose limits may have changed: a grant starts or ends, a subscription moves on, a period turns.</summary>
    Review,

    /// <summary>Finds the owners of the claims that an alert concerns, and raises it.</summary>
    RaiseAlert,

    /// <summary>Sums an offering's claims again by the classes of the new prices, for its policies.</summary>
    Reprice,

    /// <summary>Counts a policy's period from its start.</summary>
    RecountPolicy,

    /// <summary>Checks all of an organization's policies, whose periods or prices may have changed.</summary>
    ReviewPolicies,

    /// <summary>Ends a hold.</summary>
    Expiry,

    /// <summary>Checks the policies of a scope, one of which may fire or clear by now.</summary>
    Policy,

    /// <summary>Tries the organization's waiting claims, since room may have appeared.</summary>
    AdmitWaiting,

    /// <summary>Removes the counters and history of a scope that was deleted.</summary>
    RemoveRows,

    /// <summary>Has an organization's claims add to counted resources as those are now defined.</summary>
    RecountHours,

    /// <summary>Checks one count, which running allocations may have taken to its threshold or into a new period.</summary>
    Threshold,
}

/// <summary>
/// Work that is due at a time. What follows from a change is such work too, due at once. A timer checks that its work still
/// needs doing, so one that is out of date does no harm.
/// </summary>
public sealed record StoredTimer(Instant Due, TimerKind Kind, ScopePath Scope, string? Subject = null)
{
    /// <summary>By time, kind and subject.</summary>
    public static Table<StoredTimer> Table { get; } = new(14);

    /// <summary>Set in place of <see cref="Scope"/> for work on an offering.</summary>
    public string? Offering { get; init; }

    /// <summary>For work that takes several turns, the last item that is done.</summary>
    public string? After { get; init; }

    public string Key => $"{Due.Key()}{Rank}{Offering ?? Scope.Text} {Subject}";

    /// <summary>Orders the timers that are due at one instant. It is part of the key, which is stored, so it never changes.</summary>
    public char Rank => Kind switch
    {
        TimerKind.RaiseAlert => '!',
        TimerKind.Reprice => '#',
        TimerKind.RecountPolicy => '$',
        TimerKind.ReviewPolicies => '%',
        TimerKind.RecountHours => '&',
        TimerKind.Review => '0',
        TimerKind.Expiry => '1',
        TimerKind.Policy => '2',
        TimerKind.Threshold => '3',
        TimerKind.AdmitWaiting => '8',
        _ => '9',
    };
}

/// <summary>A time that is no later than the first of a root's timers. The engine finds the roots that are due by these.</summary>
public sealed record NextDue(Instant Due)
{
    /// <summary>One row.</summary>
    public static Table<NextDue> Table { get; } = new(13) { Cached = true, Time = next => next.Due };
}

/// <summary>
/// The offerings on which room has appeared. Their waiting claims are tried as one queue, and <paramref name="After"/> is the
/// ticket of the last one so far.
/// </summary>
public sealed record FreedOfferings(Seq<string> Names, string? After = null)
{
    /// <summary>One row, under the offerings' root, until all have been tried.</summary>
    public static Table<FreedOfferings> Table { get; } = new(44) { Cached = true };
}
