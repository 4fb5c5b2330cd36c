using Headroom.Engine.Billing;

namespace Headroom.Server.Accounts;

internal static class StatementRoutes
{
    public static void MapStatements(this Api api)
    {
        var settings = api.Engine.Options.Settings;
        api.Group("Money");
        api.Get("/v1/scopes/{scope}/statement", "What a subtree was charged", call =>
                StatementOperations.Get(call.Scope, call.Time("from"), call.Time("to"), call.Query("by")))
            .Query(
                new("from", "The start of the month by default."),
                new("to", "Now by default."),
                new("by", "`resource` (default), `claim` or `scope`."))
            .AlsoAs(new("csv", "text/csv", body => StatementCsv.Write((StatementReply)body)));
        api.Get("/v1/scopes/{scope}/invoices", "List invoices, oldest first", call =>
            StatementOperations.ListInvoices(call.Scope, call.Paging)).Paged();
        api.Get("/v1/scopes/{scope}/invoices/{number}", "Read an invoice", call =>
                StatementOperations.GetInvoice(call.Scope, call["number"]))
            .AlsoAs(new("html", "text/html", body => InvoicePage.Write((InvoiceReply)body, settings), InvoicePage.ContentSecurityPolicy));
    }
}
