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
public sealed record StatementRow(string Resource, string? Scope, string? Claim, Quantity Quantity, Quantity Cost);

/// <summary>A closed period. It never changes. <paramref name="Due"/> is the total less the prepaid credit that paid for usage.</summary>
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
    Quantity Due);

/// <summary>A <c>plan</c>, an <c>addon</c> or <c>usage</c> of one resource.</summary>
public sealed record InvoiceRow(string Kind, string Name, string? Description, Quantity Quantity, string? Unit, Quantity Amount);
