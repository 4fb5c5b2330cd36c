using System.Net;
using System.Security.Cryptography;
using System.Text;
using Headroom.Engine.Billing;

namespace Headroom.WebConsole.Billing;

/// <summary>An invoice as one page of HTML that stands alone and prints well.</summary>
public static class InvoicePage
{
    private const string Style = """
        body{font:15px/1.5 system-ui,sans-serif;color:#1a1f2b;background:#fff;max-width:46rem;margin:3rem auto;padding:0 1.5rem}
        h1{font-size:1.6rem;margin:0 0 1.5rem}dl{display:grid;grid-template-columns:max-content 1fr;gap:.2rem 1.5rem;margin:0 0 2.5rem}
        dt,small,thead th,footer{color:#586174}dd{margin:0;overflow-wrap:anywhere}small{display:block}
        table{width:100%;border-collapse:collapse;font-variant-numeric:tabular-nums}tr{break-inside:avoid}
        th,td{padding:.55rem 0 .55rem 1rem;text-align:right;font-weight:400;vertical-align:top}
        tbody th,thead th:first-child{text-align:left;padding-left:0}
        thead th,tbody th,tbody td{border-bottom:1px solid #dde1e8}tfoot{display:table-row-group}
        .part>*{color:#586174;font-size:.87rem;padding-block:.25rem}.part th{padding-left:1rem}
        tfoot tr:last-child>*{font-weight:650;font-size:1.1rem}
        footer{margin-top:2.5rem;font-size:.85rem}@page{margin:2cm}@media print{body{margin:0;max-width:none;padding:0}}
        """;

    /// <summary>Allows its own style sheet and nothing else.</summary>
    public static string ContentSecurityPolicy { get; } =
        $"default-src 'none'; style-src 'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(Style)))}'";

    /// <summary>An invoice from before a change of currency shows its own code in place of the symbol.</summary>
    public static string Write(InvoiceReply invoice, Settings settings)
    {
        var symbol = invoice.Currency == settings.Currency ? settings.CurrencySymbol : invoice.Currency + " ";
        string FormatMoney(Quantity sum) => Text(Sums.Cents(sum, symbol));
        string Footing(string name, Quantity sum) => $"<tr><th scope=\"row\" colspan=\"2\">{name}</th><td>{FormatMoney(sum)}</td></tr>";
        string Less(string name, Quantity? sum) => sum is { } given ? Footing(name, (-Money.ParseTotal(given.Text)).Show()) : "";
        string Part(InvoiceRow line, CostPartRow part) =>
            $"<tr class=\"part\"><th scope=\"row\">{Text(new PriceText(symbol, line.Unit?.Split(' ')[0]).Of(part))}</th>"
            + $"<td>{Text(part.Quantity is { } used ? Quantity(used, line.Unit) : "")}</td><td>{FormatMoney(part.Cost)}</td></tr>";
        invoice = Cents.Round(invoice);
        var lines = invoice.Lines.Select(line =>
            $"<tr><th scope=\"row\">{Text(line.Description ?? line.Name)}<small>{Text(Caption(line) + Served(line, symbol))}</small></th>"
            + $"<td>{Text(Quantity(line.Quantity, line.Unit))}</td><td>{FormatMoney(line.Amount)}</td></tr>"
            + string.Concat(line.Parts?.Select(part => Part(line, part)) ?? []));
        return $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <title>Invoice {Text(invoice.Number)}</title>
            <style>{Style}</style>
            </head>
            <body>
            <main>
            <h1>Invoice {Text(invoice.Number)}</h1>
            <dl>
            <dt>Billed to</dt><dd>{Text(invoice.BillTo)}</dd>
            <dt>Account</dt><dd>{Text(invoice.Scope)}</dd>
            <dt>From</dt><dd>{Time(invoice.PeriodStart)}</dd>
            <dt>Until</dt><dd>{Time(invoice.PeriodEnd)}</dd>
            </dl>
            <table>
            <thead><tr><th scope="col">Item</th><th scope="col">Quantity</th><th scope="col">Amount</th></tr></thead>
            <tbody>
            {string.Join('\n', lines)}
            </tbody>
            <tfoot>
            {Footing("Total", invoice.Total)}
            {Less("Prepaid credit applied", invoice.CreditApplied)}
            {Less("Collected by the payment provider", invoice.Collected)}
            {Footing("Due", invoice.Due)}
            </tfoot>
            </table>
            </main>
            <footer>Amounts are in {Text(invoice.Currency)}. They are kept to nine places, and rounded here so that they add up.</footer>
            </body>
            </html>
            """;
    }

    private static string Caption(InvoiceRow line) => line.Kind switch
    {
        "plan" => "Plan",
        "addon" => "Add-on",
        _ => line.Description is null ? "Usage" : $"Usage of {line.Name}",
    };

    // For a plan or add-on that was in force for only part of its interval, states that part, so that the amount can be checked.
    private static string Served(InvoiceRow line, string symbol)
    {
        if (line is not { From: { } from, To: { } to, IntervalSeconds: { } whole, Price: { } price } || (to - from).TotalSeconds >= whole)
        {
            return "";
        }

        var days = string.Create(CultureInfo.InvariantCulture, $"{(to - from).TotalDays:0.###} of {whole / 86_400.0:0.###} days");
        return $", {Time(from)} to {Time(to)}: {days} at {Sums.Cents(price, symbol)}";
    }

    private static string Quantity(Quantity amount, string? unit) =>
        unit?.Split(' ', 2) is ["bytes", .. var rest] && amount.Text.Length < 28
            ? string.Join(' ', [Units.Show(Amount.ParseTotal(amount.Text), "bytes"), .. rest])
            : $"{Sums.Number(amount)} {unit}";

    private static string Time(DateTimeOffset time) => time.UtcDateTime.ToString("d MMMM yyyy, HH:mm 'UTC'", CultureInfo.InvariantCulture);

    private static string Text(string text) => WebUtility.HtmlEncode(text);
}
