using Headroom.Engine.Billing;
using Headroom.WebConsole.Forms;
using Microsoft.AspNetCore.Routing;
using NodaTime;

namespace Headroom.WebConsole.Billing;

internal static class Downloads
{
    public static void MapDownloads(this IEndpointRouteBuilder routes)
    {
        routes.MapConsoleRoute("/scopes/{scope}/statement.csv", async context =>
        {
            var place = await context.RunAsync(ScopeViews.Heading(context["scope"]));
            var statement = await context.RunAsync(Statement(context, place));
            var name = $"statement-{place.Path.Leaf}-{context.Query("month")?[..7] ?? "current"}.csv";
            await SendAsync(context, "text/csv", StatementCsv.Write(statement), name);
        });
        routes.MapConsoleRoute("/scopes/{scope}/invoices/{number}", async context =>
        {
            var invoice = await context.RunAsync(InvoiceOperations.Get(context["scope"], context["number"]));
            context.Http.Response.Headers.ContentSecurityPolicy = InvoicePage.ContentSecurityPolicy;
            var name = context.Query("download") is null ? null : $"invoice-{invoice.Number}.html";
            await SendAsync(context, "text/html", InvoicePage.Write(invoice, context.Settings), name);
        });
    }

    /// <summary>The month that begins on the day in <c>?month=</c>, or else this one so far.</summary>
    public static Operation<StatementReply> Statement(PageContext context, ScopeHeading place)
    {
        var from = PostedForm.ReadDate(context.Query("month"), "month", place.Zone);
        var to = from is { } start ? MonthAfter(start, place.Zone) : from;
        return StatementOperations.Get(place.Path.Text, from, to, context.Query("by"));
    }

    private static DateTimeOffset MonthAfter(DateTimeOffset start, DateTimeZone zone) =>
        Instant.FromDateTimeOffset(start).InZone(zone).Date.PlusMonths(1).AtStartOfDayInZone(zone).ToDateTimeOffset();

    private static Task SendAsync(PageContext context, string mediaType, string content, string? fileName)
    {
        var response = context.Http.Response;
        response.ContentType = $"{mediaType}; charset=utf-8";
        response.Headers.ContentDisposition = fileName is null ? "inline" : Attachment(fileName);
        return response.WriteAsync(content);
    }

    // The plain form has only what is safe everywhere. Browsers prefer the encoded one, and drop what their file system can't hold.
    private static string Attachment(string fileName)
    {
        var plain = string.Concat(fileName.Select(each => char.IsAsciiLetterOrDigit(each) || each is '.' or '-' or '@' ? each : '_'));
        return $"attachment; filename=\"{plain}\"" + (plain == fileName ? "" : $"; filename*=UTF-8''{Uri.EscapeDataString(fileName)}");
    }
}
