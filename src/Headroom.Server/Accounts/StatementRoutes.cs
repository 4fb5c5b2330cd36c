using Headroom.Core.Statements;
using Headroom.Engine.Billing;
using Headroom.Server.OpenApi;
using Headroom.WebConsole.Billing;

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
                new("by", "What each line is for; `resource` by default.") { Values = ListedValues.Of<Breakdown>() })
            .AlsoAs(new("csv", "text/csv", body => StatementCsv.Write((StatementReply)body)));

        var page = new Rendering(
            "html", "text/html", body => InvoicePage.Write((InvoiceReply)body, settings), InvoicePage.ContentSecurityPolicy);
        api.Get("/v1/scopes/{scope}/invoices", "List invoices, oldest first", call =>
            InvoiceOperations.List(call.Scope, call.Paging)).Paged();
        api.Get("/v1/scopes/{scope}/invoices/{number}", "Read an invoice", call => InvoiceOperations.Get(call.Scope, call["number"]))
            .AlsoAs(page);
        api.Get("/v1/invoices", "List everyone's invoices, oldest first", call =>
                InvoiceOperations.ListAll(call.Query("organization"), call.Paging))
            .Paged().Query(new QueryParameter("organization", "Only those of organizations with this name, deleted ones too."));
        api.Get("/v1/invoices/{organization}/{number}", "Read an invoice, also of a deleted organization", call =>
                InvoiceOperations.GetAny(call["organization"], call["number"]))
            .AlsoAs(page);
    }
}
