using System.Net;
using System.Security.Cryptography;
using System.Text;
using Headroom.Core.Calendar;
using Headroom.Engine.Billing;
using NodaTime;

namespace Headroom.WebConsole.Billing;

/// <summary>An invoice as one page of HTML that stands alone and prints well.</summary>
public sealed class InvoicePage
{
    // The page's margin boxes also keep a browser from printing its own header and footer.
    private const string Style = """
        body{font:15px/1.45 system-ui,sans-serif;color:#1a1f2b;background:#fff;max-width:46rem;margin:3rem auto;padding:0 1.25rem}
        h1,h2,p,dl,dd{margin:0}h1{font-size:1.9em;letter-spacing:-.02em}h2,dt,small,thead th,footer{color:#586174}
        h2,dt,thead th{font-size:.85em;font-weight:400}small{display:block;font-size:.85em}b{font-weight:650}
        p,dd,tbody th{overflow-wrap:anywhere}.lines{white-space:pre-line}
        header{display:flex;flex-wrap:wrap;justify-content:space-between;align-items:baseline;gap:.25em 2em}header p{font-size:1.15em}
        dl,.parties{display:grid;grid-template-columns:1fr 1fr;gap:.8em 2em;margin-top:1.6em}
        .parties{padding-top:1.6em;border-top:1px solid #dde1e8}
        table{width:100%;margin-top:2.2em;border-collapse:collapse;font-variant-numeric:tabular-nums}
        th,td{padding:.5em 0 .5em 1.2em;text-align:right;font-weight:400;vertical-align:top}td:last-child{white-space:nowrap}
        tbody th,thead th:first-child{text-align:left;padding-left:0}thead th{border-bottom:1px solid #1a1f2b}
        tbody{border-bottom:1px solid #dde1e8}tbody,tfoot,tr,aside{break-inside:avoid}tfoot{display:table-row-group;break-before:avoid}
        .part>*{color:#586174;font-size:.85em;padding-block:0 .55em}.part th{padding-left:1.2em}
        tfoot tr>*{padding-block:.3em}tfoot tr:first-child>*{padding-top:.9em}tfoot tr:last-child>*{font-weight:650;font-size:1.15em}
        aside p,footer{margin-top:1.6em}footer{font-size:.8em;break-before:avoid}
        @media (min-width:34rem){td{white-space:nowrap}}@media (max-width:34rem){.parties{grid-template-columns:1fr}}
        @media screen{.printed{display:none}}
        @page{margin:16mm 18mm;@top-left{content:""}
        @bottom-right{content:"Page " counter(page) " of " counter(pages);font:8pt system-ui,sans-serif;color:#586174}}
        @media print{body{margin:0;max-width:none;padding:0;font-size:9.5pt}}
        """;

    private readonly InvoiceReply invoice;
    private readonly string symbol;
    private readonly DateTimeZone zone;

    private InvoicePage(InvoiceReply invoice, string symbol) =>
        (this.invoice, this.symbol, zone) = (Cents.Round(invoice), symbol, Times.Zone(invoice.TimeZone));

    /// <summary>Allows its own style sheet and nothing else.</summary>
    public static string ContentSecurityPolicy { get; } =
        $"default-src 'none'; style-src 'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(Style)))}'";

    public static string Write(InvoiceReply invoice, Settings settings) =>
        new InvoicePage(invoice, SymbolOf(invoice.Currency, settings)).Write();

    /// <summary>An invoice from before a change of currency shows its own code in place of the symbol.</summary>
    internal static string SymbolOf(string currency, Settings settings) =>
        currency == settings.Currency ? settings.CurrencySymbol : currency + " ";

    private static string Party(string heading, InvoiceParty? party)
    {
        if (party is null)
        {
            return "";
        }

        string?[] details = [party.Address, party.Email, party.TaxId is null ? null : $"Tax ID: {party.TaxId}"];
        return $"<section><h2>{heading}</h2><p><b>{Text(party.Name)}</b></p>{string.Concat(details.Select(Paragraph))}</section>";
    }

    private static string Paragraph(string? text) => text is null ? "" : $"<p class=\"lines\">{Text(text)}</p>";

    private static string Quantity(Quantity amount, string? unit) => unit?.Split(' ', 2) switch
    {
        ["bytes", .. var rest] when amount.Text.Length < 28 =>
            string.Join(' ', [Units.Show(Amount.ParseTotal(amount.Text), "bytes"), .. rest]),
        _ when amount.Text == "1" && unit?.Contains('×', StringComparison.Ordinal) == false => $"1 {Nouns.Singular(unit)}",
        _ => $"{Sums.Number(amount)} {unit}",
    };

    private static Money Read(Quantity? sum) => sum is { } given ? Money.ParseTotal(given.Text) : Money.Zero;

    private static string Text(string text) => WebUtility.HtmlEncode(text);

    private static string Format(LocalDateTime time, string pattern) => time.ToString(pattern, CultureInfo.InvariantCulture);

    private static string Date(LocalDateTime time) => Format(time, "d MMMM yyyy");

    private string Write() => $"""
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
        <header><h1>Invoice</h1><p>{Text(Headline())}</p></header>
        <dl>
        <div><dt>Invoice number</dt><dd>{Text(invoice.Number)}</dd></div>
        <div><dt>Date of issue</dt><dd>{Date(Local(invoice.IssuedAt ?? invoice.PeriodEnd))}</dd></div>
        <div><dt>Account</dt><dd>{Text(invoice.Scope)}</dd></div>
        <div><dt>Period</dt><dd>{Span(invoice.PeriodStart, invoice.PeriodEnd)}</dd></div>
        </dl>
        <div class="parties">{Party("From", invoice.Seller)}{Party("Billed to", invoice.Buyer)}</div>
        <table>
        <thead><tr>
        <th scope="col">Items<span class="printed"> of invoice {Text(invoice.Number)}</span></th>
        <th scope="col">Quantity</th><th scope="col">Amount</th>
        </tr></thead>
        {string.Join('\n', invoice.Lines.Select(Line))}
        <tfoot>
        {Footing("Total", invoice.Total)}
        {Payment("plan credit", Read(invoice.PlanCreditApplied))}
        {Payment("prepaid credit", Read(invoice.CreditApplied) - Read(invoice.PlanCreditApplied))}
        {(invoice.Collected is { } collected ? Footing("Collected by the payment provider", (-Read(collected)).Show()) : "")}
        {Footing("Amount due", invoice.Due)}
        </tfoot>
        </table>
        <aside>{Paragraph(Settlement())}{Paragraph(invoice.Note)}</aside>
        </main>
        <footer>Amounts are in {Text(invoice.Currency)}, rounded so that they add up. Dates and times are in {Text(zone.Id)}.</footer>
        </body>
        </html>
        """;

    private string Headline() => Read(invoice.Due) switch
    {
        { IsPositive: true } => $"{Sums.Cents(invoice.Due, symbol)} due",
        { IsNegative: true } owed => $"{Sums.Cents((-owed).Show(), symbol)} in your favor",
        _ => "Nothing is due",
    };

    // Says what the buyer must not pay by hand.
    private string? Settlement()
    {
        var unpaidUsage = Money.Sum(invoice.Lines.Where(line => line.Kind == "usage").Select(line => Read(line.Amount)))
            - Read(invoice.CreditApplied);
        return Read(invoice.Due) switch
        {
            { IsNegative: true } => "A correction lowers what is still unpaid of earlier invoices by this amount.",
            { IsPositive: true } due when invoice.CollectsUsage == true && unpaidUsage.IsPositive =>
                $"Of the amount due, {Sums.Cents(Money.Min(due, unpaidUsage).Show(), symbol)} for usage is charged to your saved "
                + "payment method.",
            _ => null,
        };
    }

    // Each line is a group of rows, so that a page never breaks between it and its parts.
    private string Line(InvoiceRow line) =>
        $"<tbody><tr><th scope=\"row\">{Text(line.Description ?? line.Name)}<small>{Text(Caption(line))}</small></th>"
        + $"<td>{Text(Quantity(line.Quantity, line.Unit))}</td><td>{FormatMoney(line.Amount)}</td></tr>"
        + $"{string.Concat(Parts(line, line.Parts ?? []))}</tbody>";

    // A tariff's name means something to the buyer only where it tells several apart.
    private IEnumerable<string> Parts(InvoiceRow line, IReadOnlyList<CostPartRow> parts)
    {
        var prices = new PriceText(symbol, line.Unit?.Split(' ')[0]);
        var hasSeveralTariffs = parts.Select(part => part.Tariff).OfType<string>().Distinct().Count() > 1;
        return parts.Select(part =>
            $"<tr class=\"part\"><th scope=\"row\">{Text(hasSeveralTariffs ? prices.Of(part) : prices.RateOf(part))}</th>"
            + $"<td>{Text(part.Quantity is { } used ? Quantity(used, line.Unit) : "")}</td><td>{FormatMoney(part.Cost)}</td></tr>");
    }

    private string Caption(InvoiceRow line) => line.Kind switch
    {
        "plan" => "Plan" + Served(line),
        "addon" => "Add-on" + Served(line),
        _ => "",
    };

    // For a plan or add-on that was in force for only part of its interval, states that part, so that the amount can be checked.
    private string Served(InvoiceRow line)
    {
        if (line is not { From: { } from, To: { } to, IntervalSeconds: { } whole, Price: { } price })
        {
            return "";
        }

        var days = string.Create(CultureInfo.InvariantCulture, $"{(to - from).TotalDays:0.###} of {whole / 86_400.0:0.###} days");
        return (to - from).TotalSeconds < whole ? $", {Span(from, to)}: {days} at {Sums.Cents(price, symbol)}"
            : line.Quantity.Text == "1" ? ""
            : $", {Sums.Cents(price, symbol)} each";
    }

    private string Payment(string credit, Money sum) =>
        sum.IsZero ? "" : Footing($"{(sum.IsPositive ? "Paid by" : "Returned to")} {credit}", (-sum).Show());

    private string Footing(string name, Quantity sum) => $"<tr><th scope=\"row\" colspan=\"2\">{name}</th><td>{FormatMoney(sum)}</td></tr>";

    private string FormatMoney(Quantity sum) => Text(Sums.Cents(sum, symbol));

    // Whole days are given as the first and the last of them, and anything else to the minute.
    private string Span(DateTimeOffset from, DateTimeOffset to)
    {
        var (start, end) = (Local(from), Local(to));
        return start.TimeOfDay == LocalTime.Midnight && end.TimeOfDay == LocalTime.Midnight && start < end
            ? $"{Date(start)} to {Date(end.PlusDays(-1))}"
            : $"{Format(start, "d MMM yyyy, HH:mm")} to {Format(end, "d MMM yyyy, HH:mm")}";
    }

    private LocalDateTime Local(DateTimeOffset time) => Instant.FromDateTimeOffset(time).InZone(zone).LocalDateTime;
}
