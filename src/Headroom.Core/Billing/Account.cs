using Headroom.Core.Audit;
using Headroom.Core.Calendar;
using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

public static class Accounts
{
    extension(Organization organization)
    {
        public Account Account => new(organization);
    }
}

/// <summary>An organization's money as of its current time. Reading it changes nothing.</summary>
public sealed class Account(Organization organization)
{
    private static readonly AccountTerms Usual = new();

    public Organization Organization => organization;

    public AccountTerms Terms => organization.Root.Scope.Account ?? Usual;

    public bool IsEnforced => Terms.Enforce ?? organization.Settings.EnforceCredit;

    /// <summary>Whom an invoice issued now would be addressed to.</summary>
    public Party Buyer =>
        new(Terms.LegalName ?? organization.Root.Scope.DisplayName ?? organization.Name.Text, Terms.Address, Terms.TaxId, Terms.Email);

    /// <summary>False until it has had a charge, a credit or a plan with a price.</summary>
    public bool IsOpen => organization.State.Accrual is not null;

    public Accrual Accrual => organization.State.Accrual?.Until(organization.Now, organization.Pricing)
        ?? new(organization.Now.WholeSecond(), [], Map<Cost>.Empty);

    public Money Balance => Accrual.Balance;

    public Money Held => UsagePricing.OfEstimates(organization, Accrual.Priced).Floor;

    /// <summary>What it has been charged for use in this calendar month.</summary>
    public Money ChargedThisMonth => IsOpen ? Accrual.Charged.Total() - ReadState().ChargedBeforeMonth : Money.Zero;

    public bool IsLocked => IsEnforced && Balance.IsNegative;

    /// <summary>What a hold would reserve on top of all others, in place of an earlier claim of its id.</summary>
    public Fraction PriceOfHold(Claim? before, Claim after)
    {
        var others = Accrual.Priced.With(organization.Pricing, before, -1);
        return UsagePricing.OfEstimates(organization, others.With(organization.Pricing, after, 1))
            - UsagePricing.OfEstimates(organization, others);
    }

    /// <summary>What usage costs, with what it adds to the price of the holds.</summary>
    public Fraction PriceOfUsage(Claim usage)
    {
        var (held, pricing) = (Accrual.Priced, organization.Pricing);
        return UsagePricing.OfEstimates(organization, held.With(pricing, usage, 1), PricedAmounts.With([], pricing, usage, 1))
            - UsagePricing.OfEstimates(organization, held);
    }

    /// <summary>The credit and debt, with the charges until now taken off.</summary>
    public Wallet Wallet => ReadState().Posting(Accrual.Charged).Wallet;

    public AccountState ReadState() => organization.Records.Get(AccountState.Table) ?? new();

    /// <summary>Below this, credit is low.</summary>
    public Money? ReadThreshold() => Terms.Threshold ?? (ReadState().LastDeposit is { } deposit ? new Money(deposit.Nanos / 5) : null);

    /// <summary>Changes the terms.</summary>
    public void Put(AccountTerms terms)
    {
        if (terms == Terms)
        {
            return;
        }

        if (terms.Threshold is not null)
        {
            Currencies.Remember(organization.Platform);
        }

        Store(terms);
        organization.Root.Audit("account.put", null);
        Open();
        Timers.AdmitWaiting(organization.Root);
    }

    /// <summary>Opens the ledger, if this is its first use.</summary>
    internal void Open() => Store(Accrual);

    internal void Charge(string resource, Cost cost) => Store(Accrual.Plus(resource, cost));

    /// <summary>Notes the time zone that the organization has just left.</summary>
    internal void LeaveZone(string? zone)
    {
        if (IsOpen)
        {
            Store(Terms with { FormerZones = Terms.FormerZones.Add(new(zone, organization.Now)) });
        }
    }

    internal void Store(AccountState state) => organization.Records.Set(AccountState.Table, "", state);

    internal void Store(Accrual accrual)
    {
        var opens = !IsOpen;
        organization.State = organization.State with { Accrual = accrual };
        if (opens)
        {
            // Allocations accrue by the whole second, but a billing period may begin within one.
            Bookkeeping.Open(this, accrual.AccruedTo == organization.Now.WholeSecond() ? organization.Now : accrual.AccruedTo);
        }
    }

    private void Store(AccountTerms terms) => organization.Root.Scope = organization.Root.Scope with { Account = terms };
}
