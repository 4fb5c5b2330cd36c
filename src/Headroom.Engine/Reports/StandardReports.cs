using System.Numerics;
using System.Text.Json.Nodes;
using Headroom.Core.Audit;
using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Invoicing;
using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Engine.Reports;

/// <summary>An exact decimal, as text.</summary>
public sealed record Figure(string Text);

/// <summary>The reports. A cell is text, an <see cref="Instant"/>, a <see cref="Figure"/>, a count, JSON or null.</summary>
public static class StandardReports
{
    public static IReadOnlyList<Report> All { get; } =
    [
        new(
            "claims",
            ["scope", "id", "resource", "amount", "phase", "labels", "offering", "owner", "since", "expires_at"],
            "since",
            Claims),
        new("usage", ["resource", "hour", "labels", "amount"], "hour", Usage),
        new("charges", ["scope", "claim", "offering", "resource", "starts_at", "ends_at", "quantity", "cost"], "starts_at", Charges),
        new("ledger", ["kind", "time", "posted_at", "since", "amount", "resource", "credit", "note"], "time", Ledger),
        new(
            "invoices",
            ["number", "bill_to", "period_start", "period_end", "currency", "total", "credit_applied", "collected", "due", "lines"],
            "period_start",
            Invoices),
        new("audit", ["time", "actor", "action", "scope", "subject", "outcome", "code", "reason", "count", "resources"], "time", Audit),
    ];

    private static IEnumerable<object?[]> Claims(IRecords records, Instant since) =>
        from scope in records.Scan(Scope.Table).Select(row => row.Record)
        from row in records.Scan(Claim.Table, KeyRange.Prefix(scope.Id + "/"))
        let claim = row.Record
        from each in claim.Resources
        select Row(
            scope.Path.Text, row.Key[(scope.Id.Length + 1)..], each.Key, Exact(each.Value), claim.Phase.Word(), Json(claim.Labels),
            claim.Offering, claim.Owner, claim.Since, claim.ExpiresAt);

    // An organization's newest buckets are in its state, and one of them may have a row already.
    private static IEnumerable<object?[]> Usage(IRecords records, Instant since)
    {
        if (records.Scan(Scope.Table).Select(row => row.Record).FirstOrDefault() is not { } organization)
        {
            yield break;
        }

        static object?[] Show(Bucket bucket) => Row(bucket.Series[1..], bucket.Start, Json(bucket.Labels), Exact(bucket.Sum));
        var open = (records.Get(OrganizationState.Table)?.Counters?.Buckets ?? []).Where(bucket => bucket.IsUsage).ToList();
        foreach (var (_, stored) in records.Scan(Bucket.Table, KeyRange.Prefix(organization.Id + "/+")))
        {
            var same = open.Find(each => (each.Series, each.Start) == (stored.Series, stored.Start) && each.Labels.Equals(stored.Labels));
            yield return Show(same is not null && open.Remove(same) ? stored.Plus(same) : stored);
        }

        foreach (var bucket in open)
        {
            yield return Show(bucket);
        }
    }

    private static IEnumerable<object?[]> Charges(IRecords records, Instant since) =>
        from charge in records.Scan(Charge.Hourly).Select(row => row.Record).Concat(Entries(records, Charge.Log, since))
        let quantity = charge.To is null ? Fraction.Of(charge.Amount) : charge.Quantity
        select Row(
            charge.Scope.Text, charge.Claim, charge.Offering, charge.Resource, charge.From, charge.To,
            quantity is { } known ? Exact(known) : null, quantity is null ? null : Exact(charge.Paid));

    private static IEnumerable<object?[]> Ledger(IRecords records, Instant since) =>
        from entry in Entries(records, LedgerEntry.Log, since)
        select Row(entry.Kind.Word(), entry.Time, entry.Posted, entry.From, Exact(entry.Amount), entry.Resource, entry.Credit, entry.Note);

    private static IEnumerable<object?[]> Invoices(IRecords records, Instant since) =>
        from invoice in records.Scan(Invoice.Table).Select(row => row.Record)
        select Row(
            invoice.Number, invoice.BillTo, invoice.Period.Start, invoice.Period.End, invoice.Currency, Exact(invoice.Total),
            Exact(invoice.CreditApplied), Exact(invoice.Collected), Exact(invoice.Due), new JsonArray([.. invoice.Lines.Select(Json)]));

    private static IEnumerable<object?[]> Audit(IRecords records, Instant since) =>
        from entry in Entries(records, AuditEntry.Log, since)
        select Row(
            entry.Time, entry.Actor, entry.Action, entry.Scope?.Text, entry.Subject, entry.Outcome, entry.Refusal?.Code.Word(),
            entry.Refusal?.Detail ?? entry.Reason, entry.Repeats + 1, entry.Resources is { } amounts ? Json(amounts) : null);

    // A log has a stream for each organization that has had the name.
    private static IEnumerable<T> Entries<T>(IRecords records, Log<T> log, Instant since)
        where T : class
    {
        for (KeyRange rest = default; records.ScanStoredKeys(log, rest, 1) is [var key];)
        {
            var stream = key[..key.IndexOf('/', StringComparison.Ordinal)];
            foreach (var (_, entry) in records.Read(log, stream, new LogRange(since - Times.MaxLead)))
            {
                yield return entry;
            }

            rest = new($"{stream}/{KeyRange.Last}", null);
        }
    }

    private static object?[] Row(params object?[] cells) => cells;

    private static Figure Exact(Amount amount) => new(amount.ToString());

    private static Figure Exact(Money money) => new(money.ToString());

    // Eighteen places, so that a billion charges still add up to the cent.
    private static Figure Exact(Fraction billionths)
    {
        var digits = BigInteger.Abs(billionths.Numerator) * 1_000_000_000 / billionths.Denominator;
        var (whole, rest) = BigInteger.DivRem(digits, BigInteger.Pow(10, 18));
        var sign = billionths.Sign < 0 && !digits.IsZero ? "-" : "";
        return new(FormattableString.Invariant($"{sign}{whole}.{rest:D18}").TrimEnd('0').TrimEnd('.'));
    }

    private static JsonObject Json<T>(Map<T> map) => new(map.Select(each => KeyValuePair.Create(each.Key, (JsonNode?)$"{each.Value}")));

    private static JsonObject Json(InvoiceLine line) => new()
    {
        ["kind"] = line.Kind.Word(),
        ["name"] = line.Name,
        ["quantity"] = line.Quantity.ToString(),
        ["amount"] = line.Amount.ToString(),
    };
}
