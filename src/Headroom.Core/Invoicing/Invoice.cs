using Headroom.Core.Calendar;
using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Invoicing;

public enum InvoiceLineKind
{
    Plan,
    Addon,
    Usage,
}

public sealed record InvoiceLine(InvoiceLineKind Kind, string Name, string? Description, Money Quantity, string? Unit, Money Amount)
{
    /// <summary>For a plan or an add-on, the time that it was in force.</summary>
    public Window? Served { get; init; }

    /// <summary>The whole interval that <see cref="Price"/> is for.</summary>
    public Window? Period { get; init; }

    public Money? Price { get; init; }

    /// <summary>For usage, what each rate added.</summary>
    public Seq<LinePart> Parts { get; init; }

    /// <summary>A payment provider collects it.</summary>
    public bool IsCollected { get; init; }
}

/// <summary>A closed period. It holds copies of all that it shows, so nothing changes it later.</summary>
public sealed record Invoice(string Number, Window Period, string BillTo, string Currency, Seq<InvoiceLine> Lines, Money CreditApplied)
{
    /// <summary>By organization id and number.</summary>
    public static Table<Invoice> Table { get; } = new(18) { Time = invoice => invoice.Period.End };

    /// <summary>Null if the installation had none.</summary>
    public Party? Seller { get; init; }

    /// <summary>Null if version 0.1.0 issued it, which kept only <see cref="BillTo"/>.</summary>
    public Party? Buyer { get; init; }

    public string? Note { get; init; }

    /// <summary>The organization's time zone, in which its dates are read. Null is UTC.</summary>
    public string? TimeZone { get; init; }

    /// <summary>The part of <see cref="CreditApplied"/> that came with a plan or an add-on.</summary>
    public Money PlanCreditApplied { get; init; }

    /// <summary>The account had its unpaid usage charged through the payment provider.</summary>
    public bool CollectsUsage { get; init; }

    public Money Total => Money.Sum(Lines.Select(line => line.Amount));

    /// <summary>What a payment provider collects by itself.</summary>
    public Money Collected => Money.Sum(Lines.Where(line => line.IsCollected).Select(line => line.Amount));

    public Money Due => Total - CreditApplied - Collected;
}
