using Headroom.Core.Calendar;
using Headroom.Core.Invoicing;
using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>
/// Replaces old charges by sums. A sum never spans the end of an hour, in UTC or in the organization's zone, nor of a billing period.
/// So the total of any window between such times stays exactly what it was.
/// </summary>
public static class ChargeRollup
{
    // A row holds a few charges.
    private const int RowsPerStep = 64;

    // Before any charge, and after the time of an account whose charges still lack their costs. So such an account is always due.
    private static readonly Instant Beginning = Times.Earliest + Times.Tick;

    /// <summary>Charges that were stored before this time are due. It moves by the hour, so an account is not visited more often.</summary>
    public static Instant CutoffAt(Instant now, Retention retention) => now - retention.ChargeDetail is { } time && time > Beginning
        ? Instant.Max(Periods.Around(time, PeriodKind.Hour, DateTimeZone.Utc).Start, Beginning)
        : Beginning;

    /// <summary>Does a short part of what is due, and says whether there is more.</summary>
    public static bool Step(Account account, Instant cutoff)
    {
        var (organization, state) = (account.Organization, account.ReadState());
        if (!account.IsOpen)
        {
            return false;
        }

        if (state.DetailSince is not { } since)
        {
            AddCosts(account, state);
            return true;
        }

        var stream = organization.Id + "/";
        var range = new KeyRange(stream + since.Key(), stream + KeyRange.Last);
        var rows = organization.Records.Scan(Charge.Log.Rows, range).Take(RowsPerStep + 1).ToList();
        Instant StoredAt(string key) => Times.FromKey(key.Substring(stream.Length, cutoff.Key().Length))!.Value;
        var due = rows.Take(RowsPerStep).TakeWhile(row => StoredAt(row.Key) < cutoff).ToList();
        if (due.Count > 0)
        {
            var edges = PeriodEdges(account);
            foreach (var (key, charges) in due)
            {
                organization.Records.Set(Charge.Log.Rows, key, null);
                charges.SelectMany(charge => Split(charge, organization, edges)).ToList().ForEach(part => Add(part, organization));
            }
        }

        var next = rows.Count > due.Count ? StoredAt(rows[due.Count].Key) : organization.Now;
        account.Store(state with { DetailSince = next });
        return next < cutoff;
    }

    private static void AddCosts(Account account, AccountState state)
    {
        var organization = account.Organization;
        var rows = organization.Records.Scan(Charge.Log.Rows, KeyRange.Prefix(organization.Id + "/").After(state.CostedThrough))
            .Take(4 * RowsPerStep).ToList();
        foreach (var (key, charges) in rows.Where(row => row.Record.Any(charge => charge is { To: not null, Quantity: null })))
        {
            var costed = Array.ConvertAll(charges, charge => charge.WithCost(organization.Pricing));
            organization.Records.Set(Charge.Log.Rows, key, costed);
        }

        account.Store(rows.Count == 0
            ? state with { DetailSince = Beginning, CostedThrough = null }
            : state with { CostedThrough = rows[^1].Key });
    }

    private static List<Instant> PeriodEdges(Account account) =>
    [
        .. Invoices.List(account.Organization).SelectMany(invoice => new[] { invoice.Period.Start, invoice.Period.End })
            .Append(account.ReadState().Period.Start)
            .Order(),
    ];

    // Usage is one part. An allocation has a part at each end, and between them one for its whole hours, which stays an allocation.
    private static IEnumerable<Charge> Split(Charge charge, Organization organization, List<Instant> edges)
    {
        Charge SumOf(Window hour)
        {
            List<CostPart> parts = [];
            var sum = charge.Costing(charge.Within(hour, organization.Pricing, parts));
            return sum with { From = hour.Start, To = hour.End, Amount = default, IsSum = true, Parts = CostParts.Plus([], parts.ToSeq()) };
        }

        var first = HourAround(charge.From, organization.Zone, edges);
        yield return SumOf(first);
        if (charge.To > first.End)
        {
            var last = HourAround(charge.To.Value, organization.Zone, edges);
            yield return (charge with { From = first.End, To = last.Start }).WithCost(organization.Pricing);
            yield return SumOf(last);
        }
    }

    private static Window HourAround(Instant time, DateTimeZone zone, List<Instant> edges)
    {
        var (local, utc) = (Periods.Around(time, PeriodKind.Hour, zone), Periods.Around(time, PeriodKind.Hour, DateTimeZone.Utc));
        var (start, end) = (Instant.Max(local.Start, utc.Start), Instant.Min(local.End, utc.End));
        var next = edges.BinarySearch(time + Duration.Epsilon);
        next = next < 0 ? ~next : next;
        return new(next > 0 ? Instant.Max(start, edges[next - 1]) : start, next < edges.Count ? Instant.Min(end, edges[next]) : end);
    }

    private static void Add(Charge part, Organization organization)
    {
        if (part.Paid.Sign == 0 && part.Quantity!.Value.Sign == 0 && part.Parts.Count == 0)
        {
            return;
        }

        var price = part.Included is null ? part.Class.ToString() : "included";
        string?[] shared = [part.From.Key(), part.IsSum ? "sum" : null, part.Scope.Text, part.Lineage, part.Offering, part.Resource, price];
        var key = $"{organization.Id}/{part.To!.Value.Key()}{Names.Digest(string.Join(' ', shared))}";
        organization.Records.Set(Charge.Hourly, key, organization.Records.Get(Charge.Hourly, key) is { } sum
            ? sum with
            {
                Amount = sum.Amount + part.Amount,
                Paid = sum.Paid + part.Paid,
                Quantity = sum.Quantity + part.Quantity,
                Parts = sum.Parts.Plus(part.Parts),
            }
            : part with { Claim = null });
    }
}
