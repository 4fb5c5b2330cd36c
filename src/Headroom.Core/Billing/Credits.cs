using Headroom.Core.Audit;
using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>Prepaid money, as it was given. A negative amount takes credit away.</summary>
public sealed record Credit(string Id, Money Amount, Instant? ExpiresAt = null, int Priority = Credits.DefaultPriority, string? Note = null)
{
    /// <summary>By organization id and credit id.</summary>
    public static Table<Credit> Table { get; } = new(17);

    /// <summary>For a negative amount, the id of the credit to take from before any other.</summary>
    public string? Reverses { get; init; }

    public Instant Created { get; init; }

    public string? CreatedBy { get; init; }

    /// <inheritdoc cref="Lot.IsFromPlan"/>
    public bool IsFromPlan { get; init; }

    internal Lot ToLot() => new(Id, Amount, Priority, ExpiresAt) { Amount = Amount, IsFromPlan = IsFromPlan };
}

public static class Credits
{
    public const int DefaultPriority = 100;

    /// <summary>Counts once for each id.</summary>
    public static Change Put(Account account, Credit credit)
    {
        var organization = account.Organization;
        if (Find(account, credit.Id) is { } old)
        {
            return old == credit with { Created = old.Created, CreatedBy = old.CreatedBy }
                ? Change.Unchanged
                : throw Refusal.Conflict($"Credit {credit.Id} was already given with other content.").AsException();
        }

        Check(account, credit);
        Currencies.Remember(organization.Platform);
        var giver = credit.IsFromPlan ? Caller.System : organization.Platform.Caller;
        credit = credit with { Created = organization.Now, CreatedBy = giver.Name };
        organization.Records.Set(Credit.Table, organization.Root.Key(credit.Id), credit);
        CreditMatching.Enter(account, credit);
        if (credit.Amount.IsPositive)
        {
            var state = account.ReadState();
            var repaid = Money.Min(state.InvoicedDebt, credit.Amount);
            account.Store(state with
            {
                LastDeposit = credit.Amount,
                InvoicedDebt = state.InvoicedDebt - repaid,
                InvoicedPlanCredit = state.InvoicedPlanCredit + (credit.IsFromPlan ? repaid : Money.Zero),
            });
        }

        Bookkeeping.Schedule(account);
        Timers.AdmitWaiting(organization.Root);
        organization.Root.Audit("credit.put", credit.Id, reason: $"{credit.Amount} {organization.Settings.Currency}", actor: giver.Name);
        return Change.Created;
    }

    public static Credit? Find(Account account, string id) =>
        account.Organization.Records.Get(Credit.Table, account.Organization.Root.Key(id));

    public static IEnumerable<Credit> List(Account account, string? after = null) =>
        account.Organization.Root.ScanRows(Credit.Table, after).Select(row => row.Record);

    /// <summary>What is left of each credit by its id, with the charges until now taken off.</summary>
    public static ILookup<string, Money> Remaining(Account account) =>
        account.Wallet.Lots.ToLookup(lot => lot.Credit, lot => lot.Left);

    private static void Check(Account account, Credit credit)
    {
        Invalid.ThrowIf(credit.Amount.IsZero, "amount", "can't be zero");
        Invalid.ThrowIf(credit.Amount.IsNegative && credit.ExpiresAt is not null, "expiresAt", "has no meaning when credit is taken away");
        Invalid.ThrowIf(credit.ExpiresAt <= account.Organization.Now, "expiresAt", "must be in the future");
        if (credit.Reverses is { } id)
        {
            Invalid.ThrowIf(credit.Amount.IsPositive, "reverses", "needs a negative amount");
            Invalid.ThrowIf(Find(account, id) is not { Amount.IsPositive: true }, "reverses", $"no credit was added under the id {id}");
        }
    }
}
