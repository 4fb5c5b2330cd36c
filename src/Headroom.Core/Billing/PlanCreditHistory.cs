using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>The plan credit that was given for one billing period, from <paramref name="Time"/> on.</summary>
public sealed record PeriodCredit(Window Period, Instant Time, Money Amount);

/// <summary>
/// The plan credit that an organization has been given lately. A period gets only what its amount exceeds that of the periods which
/// it overlaps by, so no change of plan, interval or anchor earns the same time's credit twice.
/// </summary>
/// <param name="Given">Oldest first.</param>
/// <param name="RenewedAt">When credit last lapsed down to what may be carried over.</param>
public sealed record PlanCreditHistory(Seq<PeriodCredit> Given, Instant RenewedAt)
{
    // Enough for a year of daily periods.
    private const int MostKept = 400;

    // A change of time zone moves a period's start by up to this much.
    private static readonly Duration ZoneShift = Duration.FromHours(26);

    /// <summary>By organization id.</summary>
    public static Table<PlanCreditHistory> Table { get; } = new(27);

    /// <summary>What is due at a time: whether a new period's lapse comes first, and how much is then added.</summary>
    public (PlanCreditHistory After, bool Renews, Money Added) Follow(BillingCycle cycle, Money amount, Instant now)
    {
        var period = cycle.Around(now);
        var earlier = Money.Sum(Given
            .Where(credit => credit.Time < period.Start && credit.Period.End > period.Start)
            .Select(credit => Money.Max(credit.Amount - UsedOf(credit, cycle, amount, period), Money.Zero)));
        var within = Money.Sum(Given.Where(credit => credit.Time >= period.Start).Select(credit => credit.Amount));
        var added = Money.Max(amount - earlier - within, Money.Zero);

        // Credit that counts as this period's must not lapse within it.
        var renews = RenewedAt < period.Start && earlier.IsZero && within.IsZero;
        return (new(added.IsZero ? Given : With(new(period, now, added)), renews ? now : RenewedAt), renews, added);
    }

    // Credit for a long period is used up by the shorter ones within it, as far as those had none of their own.
    private Money UsedOf(PeriodCredit credit, BillingCycle cycle, Money amount, Window current)
    {
        var (used, first) = (Money.Zero, Instant.Max(credit.Period.Start - ZoneShift, cycle.Anchor ?? Times.Earliest));
        var period = cycle.Around(current.Start - Times.Tick);
        for (; period.Start >= first && period.End > credit.Time; period = cycle.Around(period.Start - Times.Tick))
        {
            used += Money.Max(amount - Money.Sum(Given.Where(own => own.Period == period).Select(own => own.Amount)), Money.Zero);
        }

        return used;
    }

    private Seq<PeriodCredit> With(PeriodCredit credit) => Given is [.., var last] && last.Period == credit.Period
        ? Given.SetItem(Given.Count - 1, last with { Amount = last.Amount + credit.Amount })
        : Given.Append(credit).TakeLast(MostKept).ToSeq();
}
