namespace Headroom.Core.Billing;

/// <summary>What is left of one credit.</summary>
public sealed record Lot(string Credit, Money Left, int Priority, Instant? ExpiresAt);

/// <summary>The part of an account that changes seldom: when the ledger is posted, credit is added, or a line is crossed.</summary>
public sealed record Books
{
    /// <summary>In the order in which they are used up. While there is one, there is no <see cref="Debt"/>.</summary>
    public Seq<Lot> Lots { get; init; }

    public Money Debt { get; init; }

    public Money? LastDeposit { get; init; }

    /// <summary>The charges that the ledger has, and when it got the last.</summary>
    public Map<Cost> Posted { get; init; } = Map<Cost>.Empty;

    public Instant PostedAt { get; init; }

    /// <summary>The charges that invoices have, and how many invoices there are.</summary>
    public Map<Cost> Invoiced { get; init; } = Map<Cost>.Empty;

    public int Invoices { get; init; }

    /// <summary>What the next invoice is for.</summary>
    public Window Period { get; init; }

    /// <summary>What the next monthly statement is for, and all charges before it.</summary>
    public Window Month { get; init; }

    public Money ChargedBeforeMonth { get; init; }

    /// <summary>Which alerts have been raised, and are not armed again yet.</summary>
    public bool Low { get; init; }

    public bool Empty { get; init; }

    public bool Paused { get; init; }

    public Instant? NextLapse => Lots.Min(lot => lot.ExpiresAt);

    /// <summary>When credit next lapses, or a period closes.</summary>
    public Instant NextDue => Times.Sooner(NextLapse, Instant.Min(Period.End, Month.End))!.Value;

    /// <summary>New credit pays off debt first. Lots are used by lowest priority, then earliest expiry, then age.</summary>
    public Books Deposit(Lot lot)
    {
        var repaid = Money.Min(Debt, lot.Left);
        var lots = repaid == lot.Left ? Lots : Lots.Add(lot with { Left = lot.Left - repaid });
        var ordered = lots.OrderBy(each => each.Priority).ThenBy(each => each.ExpiresAt ?? Times.Latest);
        return this with { Debt = Debt - repaid, Lots = ordered.ToSeq() };
    }

    /// <summary>Uses up lots, that of the credit <paramref name="first"/> before the others. The rest becomes debt.</summary>
    public Books Spend(Money sum, string? first = null)
    {
        var left = Lots.ToArray();
        foreach (var i in Enumerable.Range(0, left.Length).OrderByDescending(i => left[i].Credit == first))
        {
            var taken = Money.Min(sum, left[i].Left);
            left[i] = left[i] with { Left = left[i].Left - taken };
            sum -= taken;
        }

        return this with { Lots = left.Where(lot => lot.Left.IsPositive).ToSeq(), Debt = Debt + sum };
    }

    /// <summary>
    /// The books with all of these charges posted: those that are not yet are taken off. A correction that gives money back
    /// becomes credit that does not expire.
    /// </summary>
    public Books Posting(Map<Cost> charged)
    {
        var unposted = charged.Total() - Posted.Total();
        var paid = unposted.IsNegative ? Deposit(new("", -unposted, Credits.DefaultPriority, null)) : Spend(unposted);
        return paid with { Posted = charged };
    }

    public (Books Books, Seq<Lot> Lapsed) Lapse(Instant time)
    {
        var byExpired = Lots.ToLookup(lot => lot.ExpiresAt <= time);
        return (this with { Lots = byExpired[false].ToSeq() }, byExpired[true].ToSeq());
    }
}
