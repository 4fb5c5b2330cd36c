using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>Changes the fields that are given. Null returns one to its default.</summary>
public sealed record AccountRequest
{
    /// <summary>Lock the account while its balance is below zero. Set by an operator.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Patch<bool?> Enforce { get; init; }

    /// <summary>Ask the claims' owners to pause them while it is locked. Set by an operator.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Patch<bool?> PauseWhenLocked { get; init; }

    /// <summary>Credit is low below this; by default, below a fifth of the last deposit.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Patch<Quantity?> Threshold { get; init; }

    /// <summary>Where alerts and statements are mailed.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Patch<string> Email { get; init; }

    /// <summary>The buyer's name on invoices; by default the organization's display name.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Patch<string> LegalName { get; init; }

    /// <summary>The buyer's postal address on invoices. It may have several lines.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Patch<string> Address { get; init; }

    /// <summary>The buyer's tax or VAT number on invoices.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Patch<string> TaxId { get; init; }

    /// <summary>Charge each invoice's unpaid usage through the payment provider. Set by an operator.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Patch<bool?> Collect { get; init; }

    /// <summary>Buy credit with the saved card when the balance is low. Null switches it off.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Patch<TopUp> TopUp { get; init; }
}

/// <summary>The terms of automatic top-up.</summary>
public sealed record TopUp
{
    /// <summary>The card is charged while the balance is below this.</summary>
    public required Quantity Below { get; init; }

    /// <summary>How much credit one top-up buys.</summary>
    public required Quantity Amount { get; init; }

    /// <summary>The most that top-ups may charge in a calendar month of the organization's time zone.</summary>
    public required Quantity MonthlyMax { get; init; }
}

/// <summary>An account's terms, with defaults filled in.</summary>
public sealed record AccountReply(bool Enforce, bool PauseWhenLocked, Quantity? Threshold, string? Email)
{
    /// <summary>The buyer's name on invoices, if that is not the organization's display name.</summary>
    public string? LegalName { get; init; }

    /// <summary>The buyer's postal address on invoices.</summary>
    public string? Address { get; init; }

    /// <summary>The buyer's tax or VAT number on invoices.</summary>
    public string? TaxId { get; init; }

    /// <summary>Whether each invoice's unpaid usage is charged through the payment provider.</summary>
    public bool Collect { get; init; }

    /// <summary>With <see cref="Collect"/>, invoiced debt that waits for a later collection, such as a very small sum.</summary>
    public Quantity? Carried { get; init; }

    /// <summary>Null if automatic top-up is off.</summary>
    public TopUp? TopUp { get; init; }

    /// <summary>With <see cref="TopUp"/>, what top-ups have charged in this calendar month.</summary>
    public Quantity? ToppedUpThisMonth { get; init; }

    /// <summary>After a decline, the time before which no top-up is tried.</summary>
    public DateTimeOffset? TopUpRetryAt { get; init; }

    /// <summary>A problem with its payments that a person must look into.</summary>
    public string? Trouble { get; init; }
}

/// <summary>An organization's money.</summary>
/// <param name="Balance">With charges accrued to the second.</param>
/// <param name="Held">The price of reserved estimates.</param>
/// <param name="Available">The balance less what is held.</param>
/// <param name="Locked">True if credit is enforced and the balance is below zero.</param>
/// <param name="Currency">The installation's currency.</param>
/// <param name="RunsOutAt">When the running allocations bring the balance to zero.</param>
public sealed record BalanceReply(
    Quantity Balance,
    Quantity Held,
    Quantity Available,
    bool Locked,
    string Currency,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.Never)] DateTimeOffset? RunsOutAt);

/// <summary>Adds prepaid credit, or takes some away.</summary>
public sealed record CreditRequest
{
    /// <summary>Negative to take credit away.</summary>
    public required Quantity Amount { get; init; }

    /// <summary>When what is left of it lapses.</summary>
    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>The lowest is used up first; 100 by default.</summary>
    public int? Priority { get; init; }

    /// <summary>Shown in the ledger.</summary>
    public string? Note { get; init; }

    /// <summary>For a negative amount, such as a refund: the id of the credit to take from before any other.</summary>
    public string? Reverses { get; init; }
}

/// <summary>A credit, and what is left of it.</summary>
public sealed record CreditReply(
    string Id,
    Quantity Amount,
    Quantity Remaining,
    DateTimeOffset? ExpiresAt,
    int Priority,
    string? Note,
    DateTimeOffset CreatedAt,
    string? CreatedBy)
{
    /// <summary>The credit that it took from first.</summary>
    public string? Reverses { get; init; }
}

/// <summary>One line of the ledger: a <c>credit</c>, <c>debit</c>, <c>charge</c> or <c>lapse</c>.</summary>
/// <param name="Kind">Which of the four kinds the line is.</param>
/// <param name="Time">The time that it is for. A charge sums what arose from <paramref name="From"/> until then.</param>
/// <param name="PostedAt">When it was entered.</param>
/// <param name="Amount">What it does to the balance.</param>
/// <param name="From">Where a charge begins.</param>
/// <param name="Resource">What a charge is for.</param>
/// <param name="Credit">The id of the credit concerned.</param>
/// <param name="Note">The credit's note.</param>
public sealed record LedgerRow(
    string Kind,
    DateTimeOffset Time,
    DateTimeOffset PostedAt,
    Quantity Amount,
    DateTimeOffset? From,
    string? Resource,
    string? Credit,
    string? Note)
{
    /// <summary>True for what has accrued since the last posting. Such a line comes last, and grows until it is posted.</summary>
    public bool? Pending { get; init; }
}
