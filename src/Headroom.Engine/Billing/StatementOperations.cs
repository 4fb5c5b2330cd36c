namespace Headroom.Engine.Billing;

public static class StatementOperations
{
    /// <summary>
    /// By default from the start of this month until now. <paramref name="by"/> is <c>resource</c>, <c>claim</c> or <c>scope</c>.
    /// </summary>
    public static Operation<StatementReply> Get(string scope, DateTimeOffset? from = null, DateTimeOffset? to = null, string? by = null) =>
        Operation.In<StatementReply>(scope, Permission.Read, node =>
        {
            var end = Times.From(to, "to") ?? node.Now + Times.Tick;
            var start = Times.From(from, "from") ?? node.PeriodAt(PeriodKind.Month, Instant.Max(end - Times.Tick, Times.Earliest)).Start;
            return start > end
                ? Refusal.Invalid("to", "is before from")
                : Reply.Ok(Show(node, Statement.Of(node, new(start, end), Words.ParseOptional<Breakdown>(by, "by") ?? Breakdown.Resource)));
        }).Slow();

    public static Operation<Page<InvoiceReply>> ListInvoices(string scope, Paging paging = default) =>
        Operation.InOrganization(scope, Permission.Read, organization =>
            paging.Take(Invoices.List(organization, paging.After), invoice => invoice.Number, invoice => Show(organization, invoice)));

    public static Operation<InvoiceReply> GetInvoice(string scope, string number) =>
        Operation.InOrganization<InvoiceReply>(scope, Permission.Read, organization =>
            Names.IsId(number) && Invoices.Find(organization, number) is { } invoice
                ? Reply.Ok(Show(organization, invoice))
                : Refusal.NotFound("invoice", number));

    private static StatementReply Show(ScopeNode node, Statement statement) => new(
        node.Path.Text,
        statement.Window.Start.ToDateTimeOffset(),
        statement.Window.End.ToDateTimeOffset(),
        node.Platform.Settings.Currency,
        statement.Total.Show(),
        [.. statement.Lines.Select(line =>
            new StatementRow(line.Resource, line.Scope?.Text, line.Claim, line.Quantity.Show(), line.Cost.Show()))])
    {
        OpeningBalance = statement.Balances?.Opening.Show(),
        Credits = statement.Balances?.Credits.Show(),
        Lapses = statement.Balances?.Lapses.Show(),
        ClosingBalance = statement.Balances?.Closing.Show(),
    };

    private static InvoiceReply Show(Organization organization, Invoice invoice) => new(
        invoice.Number,
        organization.Name.Text,
        invoice.BillTo,
        invoice.Period.Start.ToDateTimeOffset(),
        invoice.Period.End.ToDateTimeOffset(),
        invoice.Currency,
        [.. invoice.Lines.Select(line =>
            new InvoiceRow(line.Kind.Word(), line.Name, line.Description, line.Quantity.Show(), line.Unit, line.Amount.Show()))],
        invoice.Total.Show(),
        invoice.CreditApplied.Show(),
        invoice.Due.Show());
}
