using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>What has been charged at one rate since the last invoice, and no longer fits in the accrual.</summary>
public sealed record UnbilledPart(string Resource, CostPart Part)
{
    /// <summary>By organization id and rate.</summary>
    public static Table<UnbilledPart> Table { get; } = new(35) { Busy = true };
}

/// <summary>Sums the charges since the last invoice by rate, so that the next can show each tier without reading them.</summary>
internal static class UnbilledParts
{
    private const int MostInAccrual = 8;

    public static void Add(Account account, string resource, Seq<CostPart> more)
    {
        var (organization, accrual) = (account.Organization, account.Accrual);
        var parts = (accrual.Unbilled?[resource] ?? []).Plus(more);
        for (; parts.Count > MostInAccrual; parts = parts.RemoveAt(0))
        {
            var key = organization.Root.Key(Names.Digest($"{resource} {parts[0].Rate}"));
            var sum = organization.Records.Get(UnbilledPart.Table, key)?.Part.Plus(parts[0]) ?? parts[0];
            organization.Records.Set(UnbilledPart.Table, key, new UnbilledPart(resource, sum));
        }

        account.Store(accrual.WithUnbilled(resource, parts));
    }

    /// <summary>Gives all of them by resource, and starts afresh.</summary>
    public static ILookup<string, CostPart> Take(Account account)
    {
        var (organization, accrual) = (account.Organization, account.Accrual);
        var rows = organization.Root.ScanRows(UnbilledPart.Table).ToList();
        rows.ForEach(row => organization.Records.Set(UnbilledPart.Table, row.Key, null));
        account.Store(accrual with { Unbilled = null });
        return (accrual.Unbilled ?? Map<Seq<CostPart>>.Empty)
            .SelectMany(each => each.Value, (each, part) => new UnbilledPart(each.Key, part))
            .Concat(rows.Select(row => row.Record))
            .ToLookup(each => each.Resource, each => each.Part);
    }
}
