using System.Globalization;
using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>
/// Reads and keeps up the totals that tiers go by. They are counted from the organization's history when a tiered tariff first
/// applies in a period, and again when a new selector gets tiers or the period is redrawn.
/// </summary>
public sealed class TierCounter
{
    private const int MostInOneRow = 16;

    private readonly Organization organization;
    private readonly string resource;
    private readonly string key;

    private TierCounter(Organization organization, string resource, string key, TierTotals totals) =>
        (this.organization, this.resource, this.key, Totals) = (organization, resource, key, totals);

    internal TierTotals Totals { get; private set; }

    /// <summary>
    /// The totals of the period that holds a time. Unless a price <paramref name="dependsOnThem"/>, they are given only if they are
    /// being kept already. Counting them may end the turn, so they are loaded before any usage is stored.
    /// </summary>
    internal static TierCounter? Load(Organization organization, string resource, Instant time, bool dependsOnThem)
    {
        var (account, pricing) = (organization.Account, organization.Pricing);
        var (shared, own) = (pricing.Catalog.Prices[resource]?.Tiered.Count ?? 0, pricing.Own[resource]?.Tiered.Count ?? 0);
        if (shared + own == 0 || !(account.IsOpen || dependsOnThem))
        {
            return null;
        }

        // Only an open account remembers how its periods were drawn.
        if (!account.IsOpen)
        {
            account.Open();
        }

        var (period, cycle) = account.ReadState().Cycles.Around(time);
        var (key, basis) = ($"{organization.Id}/{resource} {period.Start.Key()}", new TierBasis(cycle, shared, own));
        var stored = organization.Records.Get(TierTotals.Table, key);
        var isCurrent = stored?.Period == period && stored.Basis == basis;
        if (!isCurrent && !dependsOnThem)
        {
            return null;
        }

        var counter = new TierCounter(organization, resource, key, isCurrent ? stored! : StartOver(stored, period, basis));
        if (counter.Totals.Recount is not null)
        {
            var name = organization.Name;
            organization.Platform.NoteRecount(later =>
            {
                if (later.Open(name) is { } found)
                {
                    Load(found, resource, time, dependsOnThem: true);
                }
            });
            counter.Count();
        }

        return counter;
    }

    /// <summary>The total that a tariff goes by.</summary>
    internal Amount UsedFor(ListedTariff tariff, bool isOwn) => Used(NameOf(tariff.Place, isOwn));

    /// <summary>Each selector that has a total, with that total.</summary>
    internal IEnumerable<(Selector? Selector, Amount Used)> List()
    {
        IEnumerable<(Selector?, Amount)> Of(PriceList? list, bool isOwn) =>
            from place in list?.Tiered ?? []
            select (place == PriceList.NoSelector ? null : list!.Selectors[place], Used(NameOf(place, isOwn)));

        return Of(organization.Catalog.Prices[resource], false).Concat(Of(organization.Pricing.Own[resource], true)).Distinct();
    }

    /// <summary>The selectors that a class matches, and null for having none.</summary>
    internal IEnumerable<Selector?> SelectorsOf(PriceClass priceClass) => priceClass.Shared
        .Select(place => (Selector?)organization.Catalog.Prices[resource]!.Selectors[place])
        .Union(priceClass.Own.Select(place => organization.Pricing.Own[resource]!.Selectors[place]))
        .Append(null);

    /// <summary>Has the totals counted again when they are next needed.</summary>
    internal void Discard() => Store(StartOver(Totals, Totals.Period, default));

    /// <summary>Adds usage, with what its tiered tariffs came to and what was charged for that.</summary>
    internal void Record(PriceClass priceClass, Amount amount, Fraction sum, Fraction charged)
    {
        Add(priceClass, amount);
        var unused = sum == charged ? Totals.UnusedDiscount : Fraction.Max(Totals.UnusedDiscount + charged - sum, default);
        Store(Totals with { Charged = Totals.Charged + charged, UnusedDiscount = unused });
    }

    private static TierTotals StartOver(TierTotals? old, Window period, TierBasis basis) => new(period, basis, Map<Amount>.Empty)
    {
        Generation = old is null ? 0 : old.Generation + 1,
        Recount = new(RecountStep.SplitBuckets),
        Charged = old?.Charged ?? default,
        UnusedDiscount = old?.UnusedDiscount ?? default,
    };

    private static string NameOf(int place, bool isOwn) =>
        place == PriceList.NoSelector ? "*" : (isOwn ? "o" : "") + place.ToString(CultureInfo.InvariantCulture);

    private void Count()
    {
        var (root, pricing, definition) = (organization.Root, organization.Pricing, organization.Catalog.Resource(resource));
        try
        {
            if (Totals.Recount!.Step == RecountStep.SplitBuckets)
            {
                BucketSplits.AlignWith(root, definition, Totals.Period);
                Totals = Totals with { Recount = new(RecountStep.AddUsage) };
            }

            organization.Platform.Turn.Each(
                Totals.Recount.After,
                after => Buckets.Scan(root, definition, Totals.Period, after),
                bucket => Add(pricing.ClassOf(resource, bucket.Labels), bucket.Sum),
                after => Totals = Totals with { Recount = new(RecountStep.AddUsage, after) });
            Totals = Totals with { Recount = null };
        }
        finally
        {
            Store(Totals);
        }
    }

    private void Add(PriceClass priceClass, Amount amount)
    {
        var (shared, own) = (organization.Catalog.Prices[resource]?.Index.Tiered, organization.Pricing.Own[resource]?.Index.Tiered);
        AddIf(shared?.Contains(PriceList.NoSelector) == true ? shared : own, PriceList.NoSelector, false, amount);
        foreach (var place in priceClass.Shared)
        {
            AddIf(shared, place, false, amount);
        }

        foreach (var place in priceClass.Own)
        {
            AddIf(own, place, true, amount);
        }
    }

    private void AddIf(HashSet<int>? tiered, int place, bool isOwn, Amount amount)
    {
        if (tiered?.Contains(place) != true)
        {
            return;
        }

        var name = NameOf(place, isOwn);
        if (IsInOneRow(name))
        {
            Totals = Totals with { Totals = Totals.Totals.With(name, Totals.Totals[name] + amount) };
        }
        else
        {
            var total = new TierTotal(Used(name) + amount, Totals.Generation, Totals.Period.End);
            organization.Records.Set(TierTotal.Table, $"{key} {name}", total);
        }
    }

    private bool IsInOneRow(string name) => Totals.Totals.Count < MostInOneRow || Totals.Totals.Has(name);

    private Amount Used(string name) => IsInOneRow(name) ? Totals.Totals[name]
        : organization.Records.Get(TierTotal.Table, $"{key} {name}") is { } row && row.Generation == Totals.Generation ? row.Used
        : default;

    private void Store(TierTotals totals) => organization.Records.Set(TierTotals.Table, key, Totals = totals);
}
