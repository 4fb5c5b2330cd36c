using Headroom.Core.Calendar;
using Headroom.Core.Invoicing;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Billing;

public static class InvoiceOperations
{
    public static Operation<Page<InvoiceReply>> List(string scope, Paging paging = default) =>
        Operation.InOrganization(scope, Permission.Read, organization =>
            paging.Take(Invoices.List(organization, paging.After), invoice => invoice.Number, invoice => Show(scope, invoice)));

    public static Operation<InvoiceReply> Get(string scope, string number) =>
        Operation.InOrganization<InvoiceReply>(scope, Permission.Read, organization =>
            Names.IsId(number) && Invoices.Find(organization, number) is { } invoice
                ? Reply.Ok(Show(scope, invoice))
                : Refusal.NotFound("invoice", number));

    /// <summary>Everyone's invoices, or those of every organization that has had one name. Deleted ones are included.</summary>
    public static Operation<Page<InvoiceReply>> ListAll(string? organization, Paging paging = default) =>
        Operation.Global(Permission.ReadAll, platform =>
        {
            var invoices = organization is null
                ? InvoiceArchive.All(platform, paging.After)
                : InvoiceArchive.Of(platform, NameOf(organization), paging.After);
            return paging.Take(invoices, each => each.Cursor, each => Show(each.Organization, each.Invoice));
        }).Slow();

    /// <summary>An invoice of an organization that may have been deleted.</summary>
    public static Operation<InvoiceReply> GetAny(string organization, string number) =>
        Operation.Global<InvoiceReply>(Permission.ReadAll, platform =>
            InvoiceArchive.Of(platform, NameOf(organization)).FirstOrDefault(each => each.Invoice.Number == number) is { } found
                ? Reply.Ok(Show(organization, found.Invoice))
                : Refusal.NotFound("invoice", number)).Slow();

    private static ScopePath NameOf(string organization) => ScopePath.Parse(organization, "organization") is { IsOrganization: true } name
        ? name
        : throw Refusal.Invalid("organization", $"{organization} is a project; invoices belong to its organization").AsException();

    internal static InvoiceReply Show(string organization, Invoice invoice) => new(
        invoice.Number,
        organization,
        invoice.BillTo,
        invoice.Period.Start.ToDateTimeOffset(),
        invoice.Period.End.ToDateTimeOffset(),
        invoice.Currency,
        [.. invoice.Lines.Select(Show)],
        invoice.Total.Show(),
        invoice.CreditApplied.Show(),
        invoice.Due.Show())
    {
        Collected = invoice.Lines.Any(line => line.IsCollected) ? invoice.Collected.Show() : default(Quantity?),
        PlanCreditApplied = invoice.PlanCreditApplied.IsZero ? default(Quantity?) : invoice.PlanCreditApplied.Show(),
        CollectsUsage = invoice.CollectsUsage ? true : null,
        IssuedAt = invoice.Period.End.ToDateTimeOffset(),
        TimeZone = invoice.TimeZone,
        Seller = invoice.Seller is { } seller ? Show(seller) : null,
        Buyer = Show(invoice.Buyer ?? new(invoice.BillTo)),
        Note = invoice.Note,
    };

    private static InvoiceParty Show(Party party) => new(party.Name, party.Address, party.TaxId, party.Email);

    private static InvoiceRow Show(InvoiceLine line) =>
        new(line.Kind.Word(), line.Name, line.Description, line.Quantity.Show(), line.Unit, line.Amount.Show())
        {
            From = line.Served?.Start.ToDateTimeOffset(),
            To = line.Served?.End.ToDateTimeOffset(),
            Price = line.Price?.Show(),
            IntervalSeconds = line.Period is { } period ? (long)(period.End - period.Start).TotalSeconds : null,
            Collected = line.IsCollected ? true : null,
            Parts = LineParts.Show(line.Parts),
        };
}
