using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>A part of one credit: what is left of it, or what it paid, or what lapsed.</summary>
public sealed record Lot(string Credit, Money Left, int Priority, Instant? ExpiresAt)
{
    /// <summary>The whole credit. Version 0.1.0 did not keep it here.</summary>
    public Money? Amount { get; init; }

    /// <summary>It came with a plan or an add-on, and lapses when more than may be carried over is left.</summary>
    public bool IsFromPlan { get; init; }
}

/// <summary>An account's credit and debt at one moment.</summary>
/// <param name="Lots">
/// What is left of each credit, in the order of use. One that expires is listed until then even if it is used up, since a
/// correction may still give something back to it.
/// </param>
/// <param name="Debt">What no credit has paid. It is zero while any lot has something left.</param>
public sealed record Wallet(Seq<Lot> Lots, Money Debt)
{
    /// <summary>The part of the debt that came from taking credit away. No correction of usage cancels it.</summary>
    public Money DebtFromDebits { get; init; }

    /// <summary>Which credits paid the latest charges, oldest first.</summary>
    public Seq<Lot> Payments { get; init; }

    public Seq<Lot> Lapsed { get; init; }

    /// <summary>All charges and debt that plan credit has ever paid, less what corrections gave back to it.</summary>
    public Money PaidByPlans { get; init; }

    public Money PlanCredit => Money.Sum(Lots.Where(lot => lot.IsFromPlan).Select(lot => lot.Left));

    /// <summary>New credit pays off debt first. Lots are used by lowest priority, then earliest expiry, then age.</summary>
    public Wallet Deposit(Lot lot) => Receive(lot, isOldest: false);

    /// <summary>Pays a charge, or with a negative sum gives one back.</summary>
    public Wallet Pay(Money sum)
    {
        if (!sum.IsPositive)
        {
            return sum.IsZero ? this : GiveBack(-sum);
        }

        var (after, taken) = Take(sum, first: null);
        return after with
        {
            Payments = taken.Aggregate(Payments, WithPayment),
            PaidByPlans = taken.Aggregate(PaidByPlans, (paid, lot) => paid + PlanPart(lot)),
        };
    }

    /// <summary>Takes credit away, from the credit <paramref name="first"/> before the others.</summary>
    public Wallet Debit(Money sum, string? first)
    {
        var (after, _) = Take(sum, first);
        return after with { DebtFromDebits = DebtFromDebits + after.Debt - Debt };
    }

    /// <summary>Removes the credits that have expired by this time, and adds what was left of them to <see cref="Lapsed"/>.</summary>
    public Wallet Lapse(Instant time)
    {
        var byExpired = Lots.ToLookup(lot => lot.ExpiresAt <= time);
        return this with { Lots = byExpired[false].ToSeq(), Lapsed = [.. Lapsed, .. byExpired[true].Where(lot => lot.Left.IsPositive)] };
    }

    /// <summary>Moves the plan credit that is left above a bound to <see cref="Lapsed"/>, the oldest first.</summary>
    public Wallet CarryOver(Money most, Instant time)
    {
        var (excess, lots, lapsed) = (PlanCredit - most, Lots.ToArray(), Lapsed);
        for (var i = 0; i < lots.Length; i++)
        {
            if (lots[i].IsFromPlan && Money.Min(excess, lots[i].Left) is { IsPositive: true } part)
            {
                lapsed = lapsed.Add(lots[i] with { Left = part, ExpiresAt = time });
                lots[i] = lots[i] with { Left = lots[i].Left - part };
                excess -= part;
            }
        }

        // What plan credit paid in the period that is over lapses too, if a correction gives it back.
        var payments = Payments.Select(paid => paid.IsFromPlan ? paid with { ExpiresAt = paid.ExpiresAt ?? time } : paid);
        return this with { Lots = lots.Where(IsKept).ToSeq(), Lapsed = lapsed, Payments = payments.ToSeq() };
    }

    internal string? FindFault()
    {
        if (Lots.FirstOrDefault(lot => lot.Left.IsNegative || lot.Left > lot.Amount) is { } impossible)
        {
            return $"credit {impossible.Credit} has {impossible.Left} left";
        }

        var hasBoth = Debt.IsPositive && Lots.Any(lot => lot.Left.IsPositive);
        return Debt.IsNegative ? "the debt is below zero" : hasBoth ? "there is debt though credit is left" : null;
    }

    private static bool IsKept(Lot lot) => lot.Left.IsPositive || lot.ExpiresAt is not null;

    private static Money PlanPart(Lot lot) => lot.IsFromPlan ? lot.Left : Money.Zero;

    private static Seq<Lot> WithPayment(Seq<Lot> payments, Lot paid)
    {
        if (payments is [.., var last] && last.Credit == paid.Credit && last.ExpiresAt == paid.ExpiresAt)
        {
            return payments.SetItem(payments.Count - 1, last with { Left = last.Left + paid.Left });
        }

        return (payments.Count < Sizes.CreditChanges ? payments : payments.RemoveAt(0)).Add(paid);
    }

    private (Wallet After, List<Lot> Taken) Take(Money sum, string? first)
    {
        var left = Lots.ToArray();
        List<Lot> taken = [];
        foreach (var i in Enumerable.Range(0, left.Length).OrderByDescending(i => left[i].Credit == first))
        {
            if (Money.Min(sum, left[i].Left) is { IsPositive: true } part)
            {
                taken.Add(left[i] with { Left = part });
                left[i] = left[i] with { Left = left[i].Left - part };
                sum -= part;
            }
        }

        return (this with { Lots = left.Where(IsKept).ToSeq(), Debt = Debt + sum }, taken);
    }

    // Unpaid charges are the newest, so they are canceled first. Then each credit gets back what it paid, the last one first.
    private Wallet GiveBack(Money sum)
    {
        var canceled = Money.Min(sum, Debt - DebtFromDebits);
        var wallet = this with { Debt = Debt - canceled };
        for (sum -= canceled; sum.IsPositive && wallet.Payments is [.., var last];)
        {
            var returned = last with { Left = Money.Min(sum, last.Left) };
            var earlier = wallet.Payments.RemoveAt(wallet.Payments.Count - 1);
            wallet = wallet with
            {
                Payments = returned == last ? earlier : earlier.Add(last with { Left = last.Left - returned.Left }),
                PaidByPlans = wallet.PaidByPlans - PlanPart(returned),
            };
            var hasLapsed = last.ExpiresAt is not null && (last.IsFromPlan || wallet.Lots.All(lot => lot.Credit != last.Credit));
            wallet = hasLapsed ? wallet with { Lapsed = wallet.Lapsed.Add(returned) } : wallet.Receive(returned, isOldest: true);
            sum -= returned.Left;
        }

        // What no known credit paid becomes credit that has no id and does not expire.
        return sum.IsPositive ? wallet.Deposit(new("", sum, Credits.DefaultPriority, null)) : wallet;
    }

    private Wallet Receive(Lot lot, bool isOldest)
    {
        var repaid = Money.Min(Debt, lot.Left);
        var charges = Money.Min(repaid, Debt - DebtFromDebits);
        var rest = lot with { Left = lot.Left - repaid };
        var lots = Lots.Any(each => each.Credit == lot.Credit)
            ? Lots.Select(each => each.Credit == lot.Credit ? each with { Left = each.Left + rest.Left } : each)
            : isOldest ? Lots.Prepend(rest) : Lots.Append(rest);
        return this with
        {
            Lots = lots.Where(IsKept).OrderBy(each => each.Priority).ThenBy(each => each.ExpiresAt ?? Times.Latest).ToSeq(),
            Debt = Debt - repaid,
            DebtFromDebits = DebtFromDebits - (repaid - charges),
            Payments = charges.IsPositive ? WithPayment(Payments, lot with { Left = charges }) : Payments,
            PaidByPlans = PaidByPlans + PlanPart(lot with { Left = repaid }),
        };
    }
}
