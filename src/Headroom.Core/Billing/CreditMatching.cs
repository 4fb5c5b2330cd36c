using Headroom.Core.Audit;
using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>Matches charges to the credit of their time. It keeps the wallet, its history and the ledger's lapses in step.</summary>
internal static class CreditMatching
{
    /// <summary>Whether the credit has changed since a time, so that a charge for then can't be paid as one for now.</summary>
    public static bool HasChangedSince(Account account, Instant time) =>
        time < account.Organization.Now && account.Organization.Records.Get(CreditHistory.Table)?.ChangesAfter(time) == true;

    /// <summary>Adds credit, or takes some away.</summary>
    public static void Enter(Account account, Credit credit)
    {
        Ledger.Post(account);
        Ledger.Fund(account, credit.Amount.IsPositive ? EntryKind.Credit : EntryKind.Debit, credit.Amount, credit.Id, credit.Note);
        Apply(account, credit.Amount.IsPositive
            ? Now(account) with { Deposit = credit.ToLot() }
            : Now(account) with { Debit = -credit.Amount, Reverses = credit.Reverses });
    }

    /// <summary>Removes the credits that have expired. The ledger must have been posted.</summary>
    public static void Lapse(Account account)
    {
        if (account.ReadState().NextLapse <= account.Organization.Now)
        {
            EnterLapses(account, Now(account));
        }
    }

    /// <summary>Lets the plan credit that is left above a bound lapse.</summary>
    public static void CarryOver(Account account, Money most)
    {
        Ledger.Post(account);
        EnterLapses(account, Now(account) with { CarryUpTo = most });
    }

    /// <summary>Posts a charge that has to be paid by the credit of another time, or a correction.</summary>
    /// <param name="account">Whose.</param>
    /// <param name="resource">What it is for.</param>
    /// <param name="cost">What it costs.</param>
    /// <param name="time">The time that it counts at.</param>
    /// <param name="creditTime">The time whose credit pays it.</param>
    public static void PostInPlace(Account account, string resource, Cost cost, Instant time, Instant creditTime)
    {
        account.Open();
        Ledger.Post(account);
        var history = HistoryOf(account);
        var before = history.Replay(Posted(account));
        Ledger.PostSeparately(account, resource, cost, time);

        history = history.Insert(creditTime, resource, cost.Money, Posted(account));
        var after = history.Replay(Posted(account));
        Store(account, history, after);

        var differences = after.Lapsed.Concat(before.Lapsed.Select(lot => lot with { Left = -lot.Left }))
            .AggregateBy(lot => (lot.Credit, lot.ExpiresAt), Money.Zero, (sum, lot) => sum + lot.Left);
        foreach (var ((credit, expiry), more) in differences.Where(each => !each.Value.IsZero))
        {
            var note = more.IsPositive ? "Given back by a correction after it expired" : "Paid for usage from before it expired";
            EnterLapse(account, credit, more, Instant.Max(expiry!.Value, Instant.Min(time, account.Organization.Now)), note);
        }
    }

    /// <summary>See <see cref="Wallet.PaidByPlans"/>. It covers the charges that are posted.</summary>
    public static Money PaidByPlans(Account account) => HistoryOf(account).Replay(Posted(account)).PaidByPlans;

    /// <summary>Starts the history with a wallet that has paid all that is posted.</summary>
    public static void Start(Account account, Wallet wallet) => Store(account, new(wallet, Posted(account), []), wallet);

    private static Wallet Apply(Account account, CreditChange change)
    {
        var (history, wallet) = (HistoryOf(account), change.ApplyTo(account.ReadState().Wallet));
        Store(account, history with { Changes = history.Changes.Add(change) }, wallet);
        return wallet;
    }

    private static void Store(Account account, CreditHistory history, Wallet wallet)
    {
        // The oldest charge that can still come is that of a hold which lived as long as it could, and is settled as late.
        var organization = account.Organization;
        var oldest = organization.Now - Retention.Usage - organization.Settings.MaxHold;
        organization.Records.Set(CreditHistory.Table, "", history.Since(oldest));
        account.Store(account.ReadState().With(wallet));
    }

    private static void EnterLapses(Account account, CreditChange change)
    {
        foreach (var lot in Apply(account, change).Lapsed)
        {
            EnterLapse(account, lot.Credit, lot.Left, account.Organization.Now, note: null);
        }
    }

    private static void EnterLapse(Account account, string credit, Money sum, Instant time, string? note)
    {
        Ledger.Fund(account, EntryKind.Lapse, -sum, credit, note, time);
        account.Organization.Root.Audit(
            "credit.lapse", credit, reason: $"{sum} {account.Organization.Settings.Currency}", actor: Caller.System.Name);
    }

    private static CreditHistory HistoryOf(Account account) =>
        account.Organization.Records.Get(CreditHistory.Table) ?? new(account.ReadState().Wallet, Posted(account), []);

    private static CreditChange Now(Account account) => new(account.Organization.Now, Posted(account));

    private static Map<Fraction> Posted(Account account) =>
        Map<Fraction>.From(account.ReadState().Posted.Select(each => KeyValuePair.Create(each.Key, each.Value.Money)));
}
