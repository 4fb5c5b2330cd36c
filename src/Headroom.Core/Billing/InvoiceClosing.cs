using System.Globalization;
using Headroom.Core.Audit;
using Headroom.Core.Definitions;
using Headroom.Core.Invoicing;
using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

public interface IInvoiceListener : IListener
{
    /// <summary>Called once the invoice is stored and the next period is open, and before plan credit renews.</summary>
    void Issued(Organization organization, Invoice invoice);
}

/// <summary>
/// Invoices go by when charges were posted, so late usage shows on the next one. Each organization's are numbered without a gap.
/// </summary>
internal static class InvoiceClosing
{
    /// <summary>
    /// Closes the open period now, once the ledger is posted, and opens the next. A period with nothing to bill gets no invoice.
    /// </summary>
    public static void Close(Account account)
    {
        var (organization, state, now) = (account.Organization, account.ReadState(), account.Organization.Now);
        var recurring = state.Recurring!.End(now);
        var parts = UnbilledParts.Take(account);
        var usage = state.Posted
            .Select(each => (Resource: each.Key, Step: each.Value.Since(state.Invoiced[each.Key])))
            .Where(each => !each.Step.Cost.IsZero || !each.Step.Quantity.IsZero)
            .Select(each => UsageLine(organization.Catalog.Resources[each.Resource], each.Resource, state, parts[each.Resource]))
            .ToSeq();
        Seq<InvoiceLine> lines = [.. recurring.Lines.OrderBy(line => line.Kind), .. usage];
        var isBilled = lines.Any(line => !line.Amount.IsZero);
        var paidByPlans = CreditMatching.PaidByPlans(account);
        account.Store(state with
        {
            Period = organization.BillingPeriod(organization.Subscription, now) with { Start = now },
            Recurring = (recurring with { Lines = [] }).Follow(ProductInForce.Of(organization, now), now),
            Invoiced = state.Posted,
            InvoicedDebt = state.Debt,
            InvoicedPlanCredit = paidByPlans,
            Invoices = state.Invoices + (isBilled ? 1 : 0),
        });
        if (isBilled)
        {
            var number = string.Create(CultureInfo.InvariantCulture, $"{organization.Id[..8].ToUpperInvariant()}-{state.Invoices + 1:d5}");
            var (buyer, settings) = (account.Buyer, organization.Settings);
            var credit = PaidByCredit(Money.Sum(usage.Select(line => line.Amount)), state.Debt - state.InvoicedDebt);
            var invoice = new Invoice(number, state.Period with { End = now }, buyer.Name, settings.Currency, lines, credit)
            {
                Seller = settings.Seller,
                Buyer = buyer,
                Note = settings.InvoiceNote,
                TimeZone = organization.Root.Scope.TimeZone,
                PlanCreditApplied = PartOf(credit, paidByPlans - state.InvoicedPlanCredit),
                CollectsUsage = account.Terms.Collect,
            };
            organization.Records.Set(Invoice.Table, organization.Root.Key(number), invoice);
            organization.Root.Audit("invoice.issue", number, actor: Caller.System.Name);
            foreach (var listener in settings.Listeners)
            {
                (listener as IInvoiceListener)?.Issued(organization, invoice);
            }
        }
    }

    // Credit paid whatever of the usage did not add to the debt. The same holds for corrections, where both are negative.
    private static Money PaidByCredit(Money used, Money debtAdded) => used - PartOf(used, debtAdded);

    // The sum, kept between zero and the whole, which may be negative.
    private static Money PartOf(Money whole, Money sum) =>
        whole.IsNegative ? Money.Min(Money.Zero, Money.Max(whole, sum)) : Money.Max(Money.Zero, Money.Min(whole, sum));

    private static InvoiceLine UsageLine(Resource? resource, string name, AccountState state, IEnumerable<CostPart> parts)
    {
        var (cost, quantity) = state.Posted[name].Since(state.Invoiced[name]);
        var unit = resource is { IsMetered: false } ? $"{resource.Unit ?? name} × hours" : resource?.Unit;
        return new(InvoiceLineKind.Usage, name, resource?.Description, quantity, unit, cost)
        {
            Parts = CostParts.Itemize(parts, (state.Posted[name] - state.Invoiced[name]).Money, cost),
        };
    }
}
