using Headroom.Core.Audit;
using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Plans;
using Headroom.Core.Policies;
using Headroom.Core.Prices;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Edits;

/// <summary>
/// Storing and deleting tariffs, in the catalog or as one organization's own. Either only ends or adds versions from now on, so the
/// past keeps its prices.
/// </summary>
public static class Tariffs
{
    /// <summary>
    /// The version before it stays in force until <paramref name="validFrom"/>, which is now if it is omitted or earlier.
    /// </summary>
    public static Change Put(Platform platform, Organization? owner, Tariff tariff, Instant? validFrom)
    {
        Check(platform.Catalog, tariff, validFrom, isOwn: owner is not null);
        var (stated, prices) = Stored(platform, owner);
        var from = Instant.Max(validFrom ?? platform.Now, platform.Now);
        var old = stated[tariff.Name];
        if (old is not null && Instant.Max(old.ValidFrom, platform.Now) == from && old == tariff with { ValidFrom = old.ValidFrom })
        {
            return Change.Unchanged;
        }

        if (validFrom < platform.Now)
        {
            platform.Warn(
                $"Tariff {tariff.Name} applies from now, {platform.Now.Show()}, and not from its validFrom, {validFrom.Value.Show()}. "
                + "The past is never repriced, so usage dated before now does not get this price.");
        }

        tariff = tariff with { ValidFrom = Instant.Min(from, tariff.ValidTo ?? from) };
        var edited = End(prices, tariff.Name, from);
        edited = tariff.ValidTo <= tariff.ValidFrom ? edited : edited.With(tariff.Resource, (edited[tariff.Resource] ?? new()).Add(tariff));
        var isFiner = edited[tariff.Resource]?.IsFinerThan(prices[tariff.Resource]) == true;
        if (owner is not null)
        {
            Sizes.Check(stated.Count + (old is null ? 1 : 0), Sizes.TariffsPerOrganization, "tariffs", "tariffs of one organization");
            platform.NoteUse(nameof(Resource), tariff.Resource);
            StoreOwn(owner, stated.With(tariff.Name, tariff), edited, isFiner);
            owner.Root.Audit("tariff.put", tariff.Name);
            return old is null ? Change.Created : Change.Updated;
        }

        var repriced = platform.Catalog with { Prices = edited, PriceClasses = platform.Catalog.PriceClasses + (isFiner ? 1 : 0) };
        var change = CatalogEdits.Put(platform, "Tariff", tariff.Name, tariff, stated, all => repriced with { Tariffs = all });
        PolicyReviews.FollowTariffs(platform, hasNewClasses: isFiner);
        return change;
    }

    public static void Delete(Platform platform, Organization? owner, string name)
    {
        var (stated, prices) = Stored(platform, owner);
        var (left, ended) = (stated.Without(name), End(prices, name, platform.Now));
        if (owner is not null)
        {
            StoreOwn(owner, left, ended, isFiner: false);
            owner.Root.Audit("tariff.delete", name);
            return;
        }

        CatalogEdits.Delete(platform, "Tariff", name, null, platform.Catalog with { Tariffs = left, Prices = ended });
        PolicyReviews.FollowTariffs(platform, hasNewClasses: false);
    }

    /// <summary>The tariffs as they were last stated, and their whole history by resource.</summary>
    public static (Map<Tariff> Stated, Map<PriceList> Prices) Stored(Platform platform, Organization? owner) =>
        owner?.Root.Scope is { } scope ? (scope.Tariffs, scope.Prices) : (platform.Catalog.Tariffs, platform.Catalog.Prices);

    /// <summary>Refuses a tariff that could not be stored.</summary>
    public static void Check(Catalog catalog, Tariff tariff, Instant? validFrom, bool isOwn)
    {
        var (resource, name) = (catalog.Resource(tariff.Resource, "resource"), tariff.Resource);
        var isUnpriced = resource.Type == ResourceType.Feature || resource.IsProjects;
        Invalid.ThrowIf(isUnpriced, "resource", $"{name} is neither claimed nor used, so it has no price");
        Invalid.ThrowIf(resource.HasHours, "resource", $"{name} is counted from an allocation; price that instead");
        Invalid.ThrowIf(resource.IsMetered && tariff.Per is not null, "per", $"{name} is metered, and is priced by amount alone");
        tariff.Check(isAllocation: !resource.IsMetered);
        Invalid.ThrowIf(!resource.IsMetered && tariff.Per is null, "per", $"{name} is an allocation, and is priced per hour or month");
        Invalid.ThrowIf(validFrom > tariff.ValidTo, "validTo", "is before validFrom");
        Invalid.ThrowIf(isOwn && tariff.Plans.Count > 0, "plans", "an organization's own tariff applies whatever its plan");
        var unknown = tariff.Plans.FirstOrDefault(plan => !catalog.Plans.Has(plan));
        Invalid.ThrowIf(unknown is not null, "plans", $"there is no plan {Names.Quote(unknown)}");
    }

    private static Map<PriceList> End(Map<PriceList> prices, string name, Instant time) =>
        Map<PriceList>.From(prices.Select(each => KeyValuePair.Create(each.Key, each.Value.End(name, time))));

    private static void StoreOwn(Organization owner, Map<Tariff> stated, Map<PriceList> prices, bool isFiner)
    {
        var root = owner.Root;
        PolicyReviews.FollowOwnTariffs(owner, [.. prices.Keys.Where(resource => prices[resource] != root.Scope.Prices[resource])]);
        Currencies.Remember(owner.Platform);
        owner.Account.Open();
        root.Scope = root.Scope with { Tariffs = stated, Prices = prices };
        if (isFiner)
        {
            Repricing.Require(owner);
        }

        Subscriptions.Review(owner);
    }
}
