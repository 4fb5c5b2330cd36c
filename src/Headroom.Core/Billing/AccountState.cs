using Headroom.Core.Calendar;
using Headroom.Core.Invoicing;
using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>The part of an account that changes seldom: when the ledger is posted, credit is added, or a threshold is crossed.</summary>
public sealed record AccountState
{
    /// <summary>One row. Its time finds the accounts that have charges to <see cref="ChargeRollup">roll up</see>.</summary>
    public static Table<AccountState> Table { get; } =
        new(16) { Cached = true, Invariant = state => state.Wallet.FindFault(), Time = state => state.DetailSince ?? Times.Earliest };

    /// <summary>With <see cref="Debt"/>, the wallet as of the last posting.</summary>
    public Seq<Lot> Lots { get; init; }

    public Money Debt { get; init; }

    /// <summary>The debt that stood at the last invoice, less the credit that has been added since.</summary>
    public Money InvoicedDebt { get; init; }

    /// <summary>How much of <see cref="Wallet.PaidByPlans"/> went to charges that have been invoiced.</summary>
    public Money InvoicedPlanCredit { get; init; }

    public Money? LastDeposit { get; init; }

    /// <summary>The charges that the ledger has, and when it got the last.</summary>
    public Map<Cost> Posted { get; init; } = Map<Cost>.Empty;

    public Instant PostedAt { get; init; }

    /// <summary>The charges that invoices have, and how many invoices there are.</summary>
    public Map<Cost> Invoiced { get; init; } = Map<Cost>.Empty;

    public int Invoices { get; init; }

    /// <summary>What the next invoice is for.</summary>
    public Window Period { get; init; }

    /// <summary>How its recent periods were drawn, oldest first.</summary>
    public Seq<CycleSpan> Cycles { get; init; }

    /// <summary>The plan and add-ons in that period. Null if version 0.1.0 wrote this, until it is upgraded.</summary>
    public RecurringCharges? Recurring { get; init; }

    /// <summary>What the next monthly statement is for, and all charges before it.</summary>
    public Window Month { get; init; }

    public Money ChargedBeforeMonth { get; init; }

    /// <summary>No single charge was stored before this time. Null until those from version 0.1.0 have been given their costs.</summary>
    public Instant? DetailSince { get; init; }

    /// <summary>While that is under way, the last row of charges that is done.</summary>
    public string? CostedThrough { get; init; }

    /// <summary>Which alerts have been raised, and are not armed again yet.</summary>
    public bool Low { get; init; }

    public bool Empty { get; init; }

    public bool Paused { get; init; }

    public Instant? NextLapse => Lots.Min(lot => lot.ExpiresAt);

    /// <summary>When credit next lapses, or a period closes.</summary>
    public Instant NextDue => Times.Sooner(NextLapse, Instant.Min(Period.End, Month.End))!.Value;

    public Wallet Wallet => new(Lots, Debt);

    public AccountState With(Wallet wallet) => this with { Lots = wallet.Lots, Debt = wallet.Debt };

    /// <summary>The state with all of these charges posted: those that are not yet are paid from the wallet.</summary>
    public AccountState Posting(Map<Cost> charged) => With(Wallet.Pay(charged.Total() - Posted.Total())) with { Posted = charged };
}
