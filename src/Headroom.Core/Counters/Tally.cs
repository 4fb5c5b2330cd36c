namespace Headroom.Core.Counters;

/// <summary>What counts against one limit.</summary>
/// <param name="Used">Granted claims, or for a metered resource the period's usage.</param>
/// <param name="Held">Holds.</param>
public readonly record struct Count(Amount Used, Amount Held)
{
    /// <summary>Since when it has been above its allowance.</summary>
    public Instant? OverSince { get; init; }

    /// <summary>The threshold alert was raised, and is not armed again yet.</summary>
    public bool Alerted { get; init; }

    public Amount Total => Used + Held;

    /// <summary>How an amount of a claim counts.</summary>
    public static Count Of(Phase phase, Amount amount) => phase == Phase.Held ? new(default, amount) : new(amount, default);

    public Count Plus(Count change) => this with { Used = Used + change.Used, Held = Held + change.Held };
}

/// <summary>
/// The count of one slice, in one period if it is metered. A <c>per</c> slice keeps its counts in <see cref="Share"/> rows.
/// </summary>
public sealed record Counter(Slice Slice, Count Count, Window? Window);

/// <summary>All of a node's counters, in one row. They cover its whole subtree, so no decision adds anything up.</summary>
public sealed record Tally
{
    public static Tally Empty { get; } = new();

    public Seq<Counter> Counters { get; init; }

    /// <summary>The newest history, which moves to rows of its own once its hour is over.</summary>
    public Seq<Bucket> Buckets { get; init; }

    /// <summary>The claims that are waiting. Kept for organizations and offerings.</summary>
    public int Waiting { get; init; }

    /// <summary>The claims that count. Kept for offerings.</summary>
    public long Claims { get; init; }

    /// <summary>What each of the node's policies has counted, by name.</summary>
    public Map<Watch>? Watches { get; init; }

    public Counter? Find(Slice slice) => Counters.IndexOf(slice) is var index and >= 0 ? Counters[index] : null;

    public Tally With(Counter counter) => this with { Counters = Counters.With(counter) };

    public Tally Without(Slice slice) =>
        Counters.IndexOf(slice) is var index and >= 0 ? this with { Counters = Counters.RemoveAt(index) } : this;
}

internal static class CounterLists
{
    public static Seq<Counter> With(this Seq<Counter> counters, Counter counter) =>
        counters.IndexOf(counter.Slice) is var index and >= 0 ? counters.SetItem(index, counter) : counters.Add(counter);

    public static int IndexOf(this Seq<Counter> counters, Slice slice)
    {
        for (var i = 0; i < counters.Count; i++)
        {
            if (counters[i].Slice == slice)
            {
                return i;
            }
        }

        return -1;
    }
}
