namespace Headroom.Contracts;

/// <summary>What a scope and those below it were charged, by the time that each charge is for.</summary>
public sealed record StatementReply(
    string Scope, DateTimeOffset From, DateTimeOffset To, string Currency, Quantity Total, IReadOnlyList<StatementRow> Lines)
{
    /// <summary>For an organization: opening + credits - lapses - total = closing.</summary>
    public Quantity? OpeningBalance { get; init; }

    /// <summary>Credit added, less credit taken away.</summary>
    public Quantity? Credits { get; init; }

    /// <summary>Credit that expired unused.</summary>
    public Quantity? Lapses { get; init; }

    /// <summary>The balance at the end.</summary>
    public Quantity? ClosingBalance { get; init; }
}

/// <summary><paramref name="Quantity"/> is the amount used, or for an allocation the amount times the hours.</summary>
public sealed record StatementRow(string Resource, string? Scope, string? Claim, Quantity Quantity, Quantity Cost)
{
    /// <summary>What each tariff and tier added. The parts add up to the cost.</summary>
    public IReadOnlyList<CostPartRow>? Parts { get; init; }

    /// <summary>True for the line that takes off the free part of an allocation, in a statement by claim or by scope.</summary>
    public bool? Included { get; init; }
}

/// <summary>
/// What was charged at one price. The cost is the quantity times the price, divided by the unit, except for packages, which cost the
/// price for each one that was begun. A flat fee is in the cost each time that this usage entered the tier, and is taken off when a
/// correction left it.
/// </summary>
/// <param name="Kind">
/// <c>included</c>, <c>tier</c>, <c>package</c> or <c>price</c>; or <c>other</c>, for what the remaining parts leave unexplained.
/// </param>
/// <param name="Cost">What it adds to its line.</param>
public sealed record CostPartRow(string Kind, Quantity Cost)
{
    /// <summary>The tariff's name.</summary>
    public string? Tariff { get; init; }

    /// <summary>The tier's number, from 1.</summary>
    public int? Tier { get; init; }

    /// <summary>The price holds for use in the period above this amount.</summary>
    public Quantity? Above { get; init; }

    /// <summary>The price holds for use up to this amount.</summary>
    public Quantity? UpTo { get; init; }

    /// <summary>The amount used at this price, or for an allocation the amount times the hours.</summary>
    public Quantity? Quantity { get; init; }

    /// <summary>For each unit. It is negative for the free part of an allocation.</summary>
    public Quantity? Price { get; init; }

    /// <summary>The amount that the price is for.</summary>
    public Quantity? Unit { get; init; }

    /// <summary>For an allocation: <c>hour</c> or <c>month</c>.</summary>
    public string? Per { get; init; }

    /// <summary>The fee for entering the tier. The cost may hold it once, more often or not at all.</summary>
    public Quantity? Flat { get; init; }
}

/// <summary>
/// A closed period. It never changes. <paramref name="Due"/> is the total, less the prepaid credit that paid for usage and less
/// what a payment provider collects.
/// </summary>
public sealed record InvoiceReply(
    string Number,
    string Scope,
    string BillTo,
    DateTimeOffset PeriodStart,
    DateTimeOffset PeriodEnd,
    string Currency,
    IReadOnlyList<InvoiceRow> Lines,
    Quantity Total,
    Quantity CreditApplied,
    Quantity Due)
{
    /// <summary>The sum of the lines that a payment provider collects by itself, if there are any.</summary>
    public Quantity? Collected { get; init; }

    /// <summary>The part of the credit applied that came with a plan or an add-on, if any did.</summary>
    public Quantity? PlanCreditApplied { get; init; }

    /// <summary>True if the account had its unpaid usage charged to its saved card when this was issued.</summary>
    public bool? CollectsUsage { get; init; }

    /// <summary>When it was issued.</summary>
    public DateTimeOffset? IssuedAt { get; init; }

    /// <summary>The IANA time zone in which its dates are printed, if that is not UTC.</summary>
    public string? TimeZone { get; init; }

    /// <summary>Who issued it, if the installation named a seller then.</summary>
    public InvoiceParty? Seller { get; init; }

    /// <summary>Whom it is addressed to, as the account stood then.</summary>
    public InvoiceParty? Buyer { get; init; }

    /// <summary>What the seller says at its foot, such as how to pay.</summary>
    public string? Note { get; init; }
}

/// <summary>The seller or the buyer on an invoice.</summary>
/// <param name="Name">The legal name.</param>
/// <param name="Address">The postal address, which may have several lines.</param>
/// <param name="TaxId">The tax or VAT number.</param>
/// <param name="Email">The address for mail about billing.</param>
public sealed record InvoiceParty(string Name, string? Address, string? TaxId, string? Email);

/// <summary>A <c>plan</c>, an <c>addon</c> or <c>usage</c> of one resource.</summary>
public sealed record InvoiceRow(string Kind, string Name, string? Description, Quantity Quantity, string? Unit, Quantity Amount)
{
    /// <summary>For a plan or an add-on, the time from which it was in force.</summary>
    public DateTimeOffset? From { get; init; }

    /// <summary>Until when it was in force.</summary>
    public DateTimeOffset? To { get; init; }

    /// <summary>The price of one for a whole interval.</summary>
    public Quantity? Price { get; init; }

    /// <summary>How long that interval was. The amount is the price times the quantity times the time in force, divided by this.</summary>
    public long? IntervalSeconds { get; init; }

    /// <summary>For usage, what each tariff and tier added. The parts add up to the amount.</summary>
    public IReadOnlyList<CostPartRow>? Parts { get; init; }

    /// <summary>True if a payment provider collects it.</summary>
    public bool? Collected { get; init; }
}
