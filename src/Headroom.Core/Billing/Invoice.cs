namespace Headroom.Core.Billing;

public enum InvoiceLineKind
{
    Plan,
    Addon,
    Usage,
}

public sealed record InvoiceLine(InvoiceLineKind Kind, string Name, string? Description, Money Quantity, string? Unit, Money Amount);

/// <summary>A closed period. It holds copies of all that it shows, so nothing changes it later.</summary>
public sealed record Invoice(string Number, Window Period, string BillTo, string Currency, Seq<InvoiceLine> Lines, Money CreditApplied)
{
    public Money Total => Money.Sum(Lines.Select(line => line.Amount));

    public Money Due => Total - CreditApplied;
}
