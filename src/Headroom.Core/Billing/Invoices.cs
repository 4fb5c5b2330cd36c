using System.Globalization;

namespace Headroom.Core.Billing;

/// <summary>
/// Invoices go by when charges were posted, so late usage shows on the next one. Each organization's are numbered without a gap.
/// </summary>
public static class Invoices
{
    public static Invoice? Find(Organization organization, string number) =>
        organization.Records.Get(Tables.Invoices, organization.Root.Key(number));

    public static IEnumerable<Invoice> List(Organization organization, string? after = null) =>
        organization.Root.Rows(Tables.Invoices, after).Select(row => row.Record);

    /// <summary>Closes the open period, once the ledger is posted. A period with nothing in it gets no invoice.</summary>
    internal static void Close(Account account)
    {
        var (organization, books) = (account.Organization, account.Books);
        var usage = books.Posted
            .Select(each => (Resource: each.Key, Step: each.Value.Since(books.Invoiced[each.Key])))
            .Where(each => !each.Step.Cost.IsZero || !each.Step.Quantity.IsZero)
            .Select(each => UsageLine(organization.Catalog.Resources[each.Resource], each.Resource, each.Step.Quantity, each.Step.Cost))
            .ToSeq();
        Seq<InvoiceLine> lines = [.. Recurring(organization), .. usage];
        var next = organization.BillingPeriod(organization.Subscription, organization.Now) with { Start = books.Period.End };
        account.Books = books with { Period = next, Invoiced = books.Posted, Invoices = books.Invoices + Math.Sign(lines.Count) };
        if (lines.Count == 0)
        {
            return;
        }

        // Credit pays the oldest charges first, so whatever debt there is belongs to the newest.
        var used = Money.Sum(usage.Select(line => line.Amount));
        var covered = used.IsNegative ? used : used - Money.Min(used, books.Debt);
        var number = string.Create(CultureInfo.InvariantCulture, $"{organization.Id[..8].ToUpperInvariant()}-{books.Invoices + 1:d5}");
        var billTo = organization.Root.Scope.DisplayName ?? organization.Name.Text;
        var invoice = new Invoice(number, books.Period, billTo, organization.Settings.Currency, lines, covered);
        organization.Records.Set(Tables.Invoices, organization.Root.Key(number), invoice);
        organization.Root.Audit("invoice.issue", number, actor: Caller.System.Name);
    }

    /// <summary>The plan and add-ons as they stand. A trial and a suspension cost nothing.</summary>
    internal static IEnumerable<InvoiceLine> Recurring(Organization organization)
    {
        if (organization.Subscription is not { IsOnFloor: false, Status: not SubscriptionStatus.Trialing } subscription)
        {
            return [];
        }

        var catalog = organization.Catalog;
        var addons = subscription.Addons.Select(each => ProductLine(InvoiceLineKind.Addon, catalog.Addons[each.Key]!, each.Value));
        return addons.Prepend(ProductLine(InvoiceLineKind.Plan, catalog.Plans[subscription.Plan]!, 1)).OfType<InvoiceLine>();
    }

    private static InvoiceLine? ProductLine(InvoiceLineKind kind, Product product, int quantity) =>
        product.Price is { } price ? new(kind, product.Name, product.DisplayName, Money.Of(quantity), null, price * quantity) : null;

    private static InvoiceLine UsageLine(Resource? resource, string name, Money quantity, Money cost)
    {
        var unit = resource is { IsMetered: false } ? $"{resource.Unit ?? name} × hours" : resource?.Unit;
        return new(InvoiceLineKind.Usage, name, resource?.Description, quantity, unit, cost);
    }
}
