using Headroom.Core.Calendar;
using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>How far the summing of a node's claims by their new price classes has come.</summary>
/// <param name="PriceClasses">The classes that it is for.</param>
/// <param name="Priced">The sums so far.</param>
/// <param name="After">The last claim so far.</param>
public sealed record Repricing(long PriceClasses, Seq<PricedAmount> Priced, string? After)
{
    /// <summary>By node id. The row without a key is for the organization's policies, and has the last scope that is done.</summary>
    public static Table<Repricing> Table { get; } = new(55);

    /// <summary>Has an organization's claims summed again before it decides anything else.</summary>
    internal static void Require(Organization organization)
    {
        organization.State = organization.State with { PriceClasses = -1 };
        Timers.WakeBy(organization.Records, organization.Now);
    }

    /// <summary>Sums a node's claims by the present price classes. It may take several turns.</summary>
    internal static Seq<PricedAmount> Sum(Node node)
    {
        var (catalog, stored) = (node.Catalog, node.Records.Get(Table, node.Id));
        var (_, priced, from) = stored?.PriceClasses == catalog.PriceClasses ? stored : new(0, [], null);
        node.Platform.Turn.Each(
            from,
            node.ScanAllClaims,
            row => priced = priced.With(row.Organization.Pricing, row.Claim, 1, node is OfferingNode),
            after => node.Records.Set(Table, node.Id, new Repricing(catalog.PriceClasses, priced, after)));
        if (stored is not null)
        {
            node.Records.Set(Table, node.Id, null);
        }

        return priced;
    }

    /// <summary>Sums an account's claims again, once tariffs tell apart some that had one price. No claim has changed since.</summary>
    internal static void Run(Account account)
    {
        var (organization, catalog) = (account.Organization, account.Organization.Catalog);
        var priced = Sum(organization.Root);
        if (organization.State.Accrual is { } accrual)
        {
            account.Store(accrual with { Priced = priced });
        }
        else if (priced.Count > 0)
        {
            var tariffs = priced.SelectMany(each => catalog.Prices[each.Resource]!.Versions);
            var since = tariffs.Select(tariff => tariff.ValidFrom).Append(catalog.ChangedAt).Min();
            account.Store(new Accrual(since.WholeSecond(), priced, Map<Cost>.Empty));
        }
    }
}
