using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

public enum EntryKind
{
    Credit,

    /// <summary>Credit that was taken away.</summary>
    Debit,
    Charge,

    /// <summary>Credit that expired. A positive one is a part that turned out to have been used before it did.</summary>
    Lapse,
}

/// <summary>
/// One entry of the ledger. <paramref name="Time"/> is what it is for, and <paramref name="Amount"/> what it does to the balance.
/// </summary>
public sealed record LedgerEntry(EntryKind Kind, Instant Time, Instant Posted, Money Amount)
{
    public static Log<LedgerEntry> Log { get; } = new(21);

    /// <summary>A charge sums what arose from here until <see cref="Time"/>.</summary>
    public Instant? From { get; init; }

    public string? Resource { get; init; }

    public string? Credit { get; init; }

    public string? Note { get; init; }
}

/// <summary>
/// The append-only record of an account. Charges accrue in the accrual and are posted in sums: before credit is
/// entered, when a period closes, and hourly on a busy account. Once posted, its sum is the balance.
/// </summary>
public static class Ledger
{
    /// <summary>How often a busy account is posted.</summary>
    public static readonly Duration PostEvery = Duration.FromHours(1);

    public static void Post(Account account)
    {
        var (accrual, state, now) = (account.Accrual, account.ReadState(), account.Organization.Now);
        if (accrual.Charged.Equals(state.Posted))
        {
            return;
        }

        foreach (var (resource, charged) in accrual.Charged)
        {
            if (charged.Since(state.Posted[resource]).Cost is { IsZero: false } cost)
            {
                Append(account, new(EntryKind.Charge, now, now, -cost) { From = state.PostedAt, Resource = resource });
            }
        }

        account.Store(state.Posting(accrual.Charged) with { PostedAt = now });
        account.Store(accrual);
    }

    public static IEnumerable<(string Cursor, LedgerEntry Entry)> Read(Account account, LogRange range = default) =>
        account.Organization.Records.Read(LedgerEntry.Log, account.Organization.Id, range);

    /// <summary>Whether usage of this time needs an entry of its own: it is late, or belongs to another period or month than now.</summary>
    internal static bool NeedsOwnEntry(Account account, Instant time)
    {
        account.Open();
        var state = account.ReadState();
        return time < account.Organization.Now - PostEvery || !state.Period.Contains(time) || !state.Month.Contains(time);
    }

    /// <summary>Charges usage, and enters it by itself for its time. What else has accrued is left for the next posting.</summary>
    internal static void PostSeparately(Account account, string resource, Cost cost, Instant time)
    {
        var state = account.ReadState();
        var (before, after) = (state.Posted[resource], state.Posted[resource] + cost);
        account.Charge(resource, cost);
        account.Store(state.Posting(state.Posted.With(resource, after)));
        if (after.Since(before).Cost is { IsZero: false } sum)
        {
            Append(account, new(EntryKind.Charge, time, account.Organization.Now, -sum) { From = time, Resource = resource });
        }
    }

    /// <summary>The credits, debits and lapses from a time on.</summary>
    internal static IEnumerable<LedgerEntry> FundingSince(Account account, Instant time) =>
        Read(account, new LogRange(time)).Select(row => row.Entry).Where(entry => entry.Kind != EntryKind.Charge && entry.Time >= time);

    /// <summary>Enters a credit, a debit or a lapse, for now unless it has a <paramref name="time"/>.</summary>
    internal static void Fund(Account account, EntryKind kind, Money amount, string credit, string? note, Instant? time = null)
    {
        var (accrual, now) = (account.Accrual, account.Organization.Now);
        account.Store(accrual with { Funds = accrual.Funds + amount });
        Append(account, new(kind, time ?? now, now, amount) { Credit = credit, Note = note });
    }

    private static void Append(Account account, LedgerEntry entry) =>
        account.Organization.Records.Append(LedgerEntry.Log, account.Organization.Id, entry);
}
