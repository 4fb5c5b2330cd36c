using Headroom.Core.Counters;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>Can the organization pay for this? Only an account with <c>enforce</c> is ever refused.</summary>
internal static class CreditCheck
{
    /// <summary>For claims that replace others. Shrinking, confirming and releasing always pass.</summary>
    public static Refusal? Refuse(Account account, CounterChanges changes, ReadOnlySpan<Claim?> removed, ReadOnlySpan<Claim> added)
    {
        if (!account.IsEnforced)
        {
            return null;
        }

        var organization = account.Organization;
        var (pricing, now) = (organization.Pricing, organization.Now);
        var accrual = account.Accrual;
        var after = accrual.Priced.Replacing(pricing, removed, added);
        var (rate, reserved) = (after.Rate(pricing, now), UsagePricing.OfEstimates(organization, after));
        var reservedBefore = UsagePricing.OfEstimates(organization, accrual.Priced);
        var costsMore = rate.IsAbove(accrual.Priced.Rate(pricing, now));
        if (!costsMore && !reserved.IsAbove(reservedBefore))
        {
            return changes.Grows ? RefuseIfLocked(account, accrual) : null;
        }

        var cover = account.Organization.Settings.CreditCover.ToInt64Nanoseconds() / NodaConstants.NanosecondsPerSecond;
        var needed = reserved - reservedBefore + (costsMore ? rate * cover : default);
        var available = accrual.Balance - reservedBefore.Floor;
        if (accrual.Balance.IsNegative || !needed.IsAbove(Fraction.Of(available)))
        {
            return RefuseIfLocked(account, accrual);
        }

        var time = Units.Readable(Amount.Of(cover / 60), "minutes");
        return Short(account, available, needed, costsMore ? $"to run all its allocations for {time}" : "for this estimate");
    }

    /// <summary>Usage is checked at its price on top of the holds, so that the credit lasts in whatever order those settle.</summary>
    public static Refusal? Refuse(Account account, UsageEvent usage, Seq<PricedUsage> priced)
    {
        if (!account.IsEnforced)
        {
            return null;
        }

        var accrual = account.Accrual;
        var needed = priced.Any(each => each.Tiers is not null) && accrual.Priced.Any(each => !each.Held.IsZero)
            ? account.PriceOfUsage(usage.AsHold())
            : priced.Total();
        if (accrual.Balance.IsNegative || needed.Sign <= 0)
        {
            return RefuseIfLocked(account, accrual);
        }

        var available = accrual.Balance - account.Held;
        return needed.IsAbove(Fraction.Of(available)) ? Short(account, available, needed, "for this usage") : null;
    }

    private static Refusal? RefuseIfLocked(Account account, Accrual accrual) => accrual.Balance.IsNegative
        ? Exhausted(account, $"is locked: its balance is {Show(account, accrual.Balance)}. Credit unlocks it at once.")
        : null;

    private static Refusal Short(Account account, Money available, Fraction needed, string purpose) => Exhausted(
        account,
        $"has {Show(account, available)} available, and needs {Show(account, needed.Floor)} {purpose}. Add credit, or ask for less.");

    private static Refusal Exhausted(Account account, string why) => new(RefusalCode.CreditExhausted, $"{account.Organization.Name} {why}");

    private static string Show(Account account, Money money) =>
        Units.Readable(Amount.Nearest(money.Nanos), account.Organization.Settings.Currency);
}
