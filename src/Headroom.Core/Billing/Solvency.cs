namespace Headroom.Core.Billing;

/// <summary>Can the organization pay for this? Only an account with <c>enforce</c> is ever refused.</summary>
internal static class Solvency
{
    /// <summary>For claims that replace others. Shrinking, confirming and releasing always pass.</summary>
    public static Refusal? Refuse(Account account, Impact impact, ReadOnlySpan<Claim?> removed, ReadOnlySpan<Claim> added)
    {
        if (!account.IsEnforced)
        {
            return null;
        }

        var (catalog, now) = (account.Organization.Catalog, account.Organization.Now);
        var accrual = account.Accrual;
        var after = accrual.Pools;
        foreach (var claim in removed)
        {
            after = after.With(catalog, claim, -1);
        }

        foreach (var claim in added)
        {
            after = after.With(catalog, claim, 1);
        }

        var (rate, reserved) = (after.Rate(catalog, now, account.Months), after.Reserved(catalog, now));
        var reservedBefore = accrual.Pools.Reserved(catalog, now);
        var costsMore = rate.IsAbove(accrual.Pools.Rate(catalog, now, account.Months));
        if (!costsMore && !reserved.IsAbove(reservedBefore))
        {
            return impact.Grows ? RefuseIfLocked(account, accrual) : null;
        }

        var cover = account.Organization.Settings.CreditCover;
        var needed = reserved - reservedBefore + (costsMore ? rate * (cover.ToInt64Nanoseconds() / NodaConstants.NanosecondsPerSecond) : default);
        var purpose = costsMore ? $"to run all its allocations for {cover.ToInt64Nanoseconds() / NodaConstants.NanosecondsPerMinute} minutes" : "for this estimate";
        return RefuseIfLocked(account, accrual) ?? RefuseIfShort(account, accrual.Balance - reservedBefore.Floor, needed, purpose);
    }

    public static Refusal? Refuse(Account account, UsageEvent usage)
    {
        if (!account.IsEnforced)
        {
            return null;
        }

        var accrual = account.Accrual;
        var cost = Charging.Price(account.Organization.Catalog, usage, account.Organization.Now).Aggregate(default(Fraction), (sum, each) => sum + each.Cost.Money);
        return RefuseIfLocked(account, accrual) ?? (cost.Sign > 0 ? RefuseIfShort(account, accrual.Balance - account.Held, cost, "for this usage") : null);
    }

    private static Refusal? RefuseIfLocked(Account account, Accrual accrual) => accrual.Balance.IsNegative
        ? new(RefusalCode.CreditExhausted, $"{account.Organization.Name} is locked: its balance is {Show(account, accrual.Balance)}. Credit unlocks it at once.")
        : null;

    private static Refusal? RefuseIfShort(Account account, Money available, Fraction needed, string purpose) => needed.IsAbove(Fraction.Of(available))
        ? new(
            RefusalCode.CreditExhausted,
            $"{account.Organization.Name} has {Show(account, available)} available, and needs {Show(account, needed.Floor)} {purpose}. Add credit, or ask for less.")
        : null;

    private static string Show(Account account, Money money) => $"{money} {account.Organization.Settings.Currency}";
}
