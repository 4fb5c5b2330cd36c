using Headroom.Engine.Billing;
using Headroom.WebConsole.Billing;
using Microsoft.AspNetCore.Routing;

namespace Headroom.WebConsole.Invoicing;

internal static class InvoiceRoutes
{
    public static string AddressOf(InvoiceSummary invoice) => $"/invoices/{ScopeNames.ForUrl(invoice.Organization)}/{invoice.Number}";

    /// <summary>Serves any organization's invoice, also once that is deleted.</summary>
    public static void MapInvoices(this IEndpointRouteBuilder routes) =>
        routes.MapConsoleRoute("/invoices/{organization}/{number}", async context =>
        {
            var invoice = await context.RunAsync(InvoiceOperations.GetAny(context["organization"], context["number"]));
            var response = context.Http.Response;
            response.ContentType = "text/html; charset=utf-8";
            response.Headers.ContentSecurityPolicy = InvoicePage.ContentSecurityPolicy;
            await response.WriteAsync(InvoicePage.Write(invoice, context.Settings));
        });
}
