using Headroom.Core.Calendar;
using Headroom.Core.Invoicing;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Billing;

namespace Headroom.Engine.Views;

/// <summary>An invoice without its lines, with its sums rounded as they are printed. Its day is that of its own time zone.</summary>
public sealed record InvoiceSummary(string Organization, string Number, InvoiceParty Buyer, LocalDate Issued, string Currency)
{
    /// <summary>For plans and add-ons. The rest of the total is for usage.</summary>
    public Money Recurring { get; init; }

    public Money Total { get; init; }

    public Money Due { get; init; }
}

/// <summary>The invoices issued from the day <paramref name="Since"/> on, newest first.</summary>
public sealed record RecentInvoices(DateTimeOffset AsOf, LocalDate Since, IReadOnlyList<InvoiceSummary> Invoices);

public static class InvoiceViews
{
    private const int Months = 12;

    /// <summary>Everyone's invoices of this month and the twelve before it. It takes longer the more there are.</summary>
    public static Operation<RecentInvoices> Recent() => Operation.Global(Permission.ReadAll, platform =>
    {
        var since = DateAdjusters.StartOfMonth(platform.Now.InUtc().Date).PlusMonths(-Months);

        // East of UTC the first day begins earlier.
        var start = Instant.Max(Times.Earliest, since.PlusDays(-1).AtMidnight().InUtc().ToInstant());
        var invoices = InvoiceArchive.Since(platform, start).Select(Summarize).Where(invoice => invoice.Issued >= since).Reverse();
        return Reply.Ok(new RecentInvoices(platform.Now.ToDateTimeOffset(), since, [.. invoices.OrderByDescending(each => each.Issued)]));
    }).Slow();

    private static InvoiceSummary Summarize(ArchivedInvoice archived)
    {
        var printed = Cents.Round(InvoiceOperations.Show(archived.Organization, archived.Invoice));
        var issued = archived.Invoice.Period.End.InZone(Times.Zone(printed.TimeZone)).Date;
        var recurring = printed.Lines.Where(line => line.Kind != InvoiceLineKind.Usage.Word());
        return new(archived.Organization, printed.Number, printed.Buyer!, issued, printed.Currency)
        {
            Recurring = Money.Sum(recurring.Select(line => Money.ParseTotal(line.Amount.Text))),
            Total = Money.ParseTotal(printed.Total.Text),
            Due = Money.ParseTotal(printed.Due.Text),
        };
    }
}
