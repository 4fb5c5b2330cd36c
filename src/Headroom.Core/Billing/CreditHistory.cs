using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>A moment at which credit was added, taken away or lapsed.</summary>
/// <param name="Time">When.</param>
/// <param name="Charged">All charges before it, by resource.</param>
public sealed record CreditChange(Instant Time, Map<Fraction> Charged)
{
    public Lot? Deposit { get; init; }

    public Money Debit { get; init; }

    /// <summary>The credit that the debit takes from first.</summary>
    public string? Reverses { get; init; }

    /// <summary>Set where a period began, and the plan credit above this lapsed.</summary>
    public Money? CarryUpTo { get; init; }

    public Wallet ApplyTo(Wallet wallet)
    {
        wallet = CarryUpTo is { } most ? wallet.Lapse(Time).CarryOver(most, Time) : wallet.Lapse(Time);
        return Deposit is not null ? wallet.Deposit(Deposit) : Debit.IsPositive ? wallet.Debit(Debit, Reverses) : wallet;
    }
}

/// <summary>
/// An account's recent changes of credit, with the charges between them. A charge that is reported late is put in its place
/// here, and replaying the history then gives the wallet that the account would have had if it had been reported at once.
/// </summary>
/// <param name="Start">The wallet before the first change that is kept.</param>
/// <param name="Charged">The charges that <paramref name="Start"/> has paid.</param>
/// <param name="Changes">In order of time.</param>
public sealed record CreditHistory(Wallet Start, Map<Fraction> Charged, Seq<CreditChange> Changes)
{
    /// <summary>One row.</summary>
    public static Table<CreditHistory> Table { get; } = new(19) { Cached = true };

    public bool ChangesAfter(Instant time) => Changes is [.., var last] && last.Time > time;

    /// <summary>The wallet once these charges in all are paid. It lists what has lapsed since <see cref="Start"/>.</summary>
    public Wallet Replay(Map<Fraction> charged)
    {
        var (wallet, paid) = Changes.Aggregate((Start, Charged), Step);
        return wallet.Pay(Total(charged) - Total(paid));
    }

    /// <summary>Adds a charge, or a correction, to the stretch between two changes that holds its time.</summary>
    /// <param name="time">The time that it is for.</param>
    /// <param name="resource">What it is for.</param>
    /// <param name="cost">Negative for a correction.</param>
    /// <param name="charged">All charges, with this one.</param>
    public CreditHistory Insert(Instant time, string resource, Fraction cost, Map<Fraction> charged)
    {
        var earlier = Changes.TakeWhile(change => change.Time <= time).ToList();
        var later = Changes.Skip(earlier.Count)
            .Select(change => change with { Charged = change.Charged.With(resource, change.Charged[resource] + cost) })
            .ToList();

        // A correction that is larger than its stretch goes back to earlier credits. It ends the stretch, or later usage
        // would cancel it out, and so be paid by credits that have lapsed.
        var (before, after) = (earlier.LastOrDefault()?.Charged ?? Charged, later.FirstOrDefault()?.Charged ?? charged);
        if (cost.Sign < 0 && Total(after) < Total(before))
        {
            earlier.Add(new(time, after));
        }

        return this with { Changes = [.. earlier, .. later] };
    }

    /// <summary>Folds into <see cref="Start"/> the changes before a time, and the oldest of any beyond the most that are kept.</summary>
    public CreditHistory Since(Instant time)
    {
        var count = Math.Max(Changes.Count(change => change.Time < time), Changes.Count - Sizes.CreditChanges);
        var (wallet, paid) = Changes.Take(count).Aggregate((Start, Charged), Step);
        return new(wallet with { Lapsed = [] }, paid, Changes.Skip(count).ToSeq());
    }

    private static (Wallet, Map<Fraction>) Step((Wallet Wallet, Map<Fraction> Paid) state, CreditChange change) =>
        (change.ApplyTo(state.Wallet.Pay(Total(change.Charged) - Total(state.Paid))), change.Charged);

    // Rounded as the balance is: each resource by itself.
    private static Money Total(Map<Fraction> charged) => Money.Sum(charged.Values.Select(cost => cost.Floor));
}
