using Headroom.Core.Audit;
using Headroom.Core.Billing;
using Headroom.Core.Definitions;
using Headroom.Core.Policies;
using Headroom.Core.Prices;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Edits;

/// <summary>
/// Storing and deleting shared definitions. <see cref="CatalogIntegrity"/> checks the whole once a request's edits are in.
/// </summary>
public static class CatalogEdits
{
    public static Change Put(Platform platform, Resource resource)
    {
        resource.Check();
        CatalogIntegrity.CheckType(platform, resource);
        var catalog = platform.Catalog;
        if (catalog.Resources[resource.Name] is { } old)
        {
            var added = resource.Dimensions.Except(old.Dimensions).Select(key => KeyValuePair.Create(key, platform.Now));
            resource = resource with { DimensionsAdded = Map<Instant>.From(old.DimensionsAdded.Only(resource.Dimensions).Concat(added)) };
        }

        var hadHours = catalog.Resources[resource.Name]?.HasHours == true;
        resource = resource with
        {
            Unit = resource.Unit ?? (resource.IsMoney ? platform.Settings.Currency : null),
            HasHours = resource.IsMetered && (hadHours || resource.Counts.Any(rule => rule.IsHourly)),
        };
        var edited = WithHourlyRules(platform, resource.Name, resource.Counts);
        return Put(platform, "Resource", resource.Name, resource, catalog.Resources, all => edited with { Resources = all });
    }

    public static Change Put(Platform platform, Offering offering)
    {
        var catalog = platform.Catalog;
        var old = catalog.Offerings[offering.Name];
        offering = offering with { Id = old?.Id ?? platform.State.NewId(), Policies = old?.Policies ?? offering.Policies };
        var change = Put(platform, "Offering", offering.Name, offering, catalog.Offerings, all => catalog with { Offerings = all });
        if (change == Change.Updated)
        {
            Timers.AdmitWaiting(new OfferingNode(platform, offering));
        }

        return change;
    }

    public static Change Put(Platform platform, Plan plan)
    {
        plan.Check();
        var catalog = FormerPrice.Note(platform.Catalog, platform.Catalog.Plans[plan.Name], plan, platform.Now);
        var change = Put(platform, "Plan", plan.Name, plan, catalog.Plans, all => catalog with { Plans = all });
        if (platform.Catalog.FormerDefaults != catalog.FormerDefaults)
        {
            PolicyReviews.FollowTariffs(platform, hasNewClasses: false);
        }

        return change;
    }

    public static Change Put(Platform platform, Addon addon)
    {
        var catalog = FormerPrice.Note(platform.Catalog, platform.Catalog.Addons[addon.Name], addon, platform.Now);
        return Put(platform, "Addon", addon.Name, addon, catalog.Addons, all => catalog with { Addons = all });
    }

    public static Change Put(Platform platform, ApprovalRule rule)
    {
        Invalid.ThrowIf(rule.MaxDays is < 1 or > 36_500, "maxDays", "must be 1 to 36500");
        var catalog = platform.Catalog;
        return Put(platform, "ApprovalRule", rule.Name, rule, catalog.ApprovalRules, all => catalog with { ApprovalRules = all });
    }

    public static void DeleteApprovalRule(Platform platform, string name)
    {
        var catalog = platform.Catalog;
        Delete(platform, "ApprovalRule", name, null, catalog with { ApprovalRules = catalog.ApprovalRules.Without(name) });
    }

    public static void DeleteResource(Platform platform, string name)
    {
        var use = name == Resource.Projects.Name ? "it is built in" : CatalogIntegrity.UseOfResource(platform, name);
        var catalog = WithHourlyRules(platform, name, []);
        Delete(platform, "Resource", name, use, catalog with { Resources = catalog.Resources.Without(name) });
    }

    public static void DeleteOffering(Platform platform, string name)
    {
        var counters = new OfferingNode(platform, platform.Catalog.Offering(name)).ReadCounters();
        string? UseIn(ScopeNode root) =>
            root.Scope.Grants.Find(grant => grant.Offering == name) is { } grant ? $"grant {grant.Name} of {root.Path} names it" : null;
        var use = counters.Claims + counters.Waiting > 0
            ? "claims name it"
            : new UseSearch(nameof(Offering), name, "grants", UseIn).Find(platform);
        Delete(platform, "Offering", name, use, platform.Catalog with { Offerings = platform.Catalog.Offerings.Without(name) });
    }

    public static void DeletePlan(Platform platform, string name)
    {
        var use = CatalogIntegrity.MentionOfPlan(platform, name) ?? Subscriber(platform, nameof(Plan), name, held => held.Plan == name);
        Delete(platform, "Plan", name, use, platform.Catalog with { Plans = platform.Catalog.Plans.Without(name) });
    }

    public static void DeleteAddon(Platform platform, string name)
    {
        var use = Subscriber(platform, nameof(Addon), name, held => held.Addons.Has(name));
        Delete(platform, "Addon", name, use, platform.Catalog with { Addons = platform.Catalog.Addons.Without(name) });
    }

    /// <summary>Adds a definition to the <paramref name="stored"/> ones of its kind, and has a catalog made that holds them.</summary>
    internal static Change Put<T>(Platform platform, string kind, string name, T value, Map<T> stored, Func<Map<T>, Catalog> catalogWith)
        where T : class
    {
        if (value.Equals(stored[name]))
        {
            return Change.Unchanged;
        }

        var edited = stored.With(name, value);
        Sizes.Check(edited.Count, Sizes.DefinitionsPerKind, kind, "definitions of this kind");
        Store(platform, catalogWith(edited));
        platform.Audit($"{kind.ToLowerInvariant()}.put", name);
        return stored.Has(name) ? Change.Updated : Change.Created;
    }

    internal static void Delete(Platform platform, string kind, string name, string? use, Catalog without)
    {
        if (use is not null)
        {
            throw Refusal.Conflict($"{kind} {name} is still in use: {use}.").AsException();
        }

        Store(platform, without with { Searches = without.Searches.Without($"{kind} {name}") });
        platform.Audit($"{kind.ToLowerInvariant()}.delete", name);
    }

    internal static void Store(Platform platform, Catalog catalog)
    {
        if (platform.Catalog.DefaultPlan?.Name is var former && former != catalog.DefaultPlan?.Name)
        {
            catalog = catalog with { FormerDefaults = catalog.FormerDefaults.Leaving(former, platform.Now) };
        }

        platform.Revise(catalog);
        Currencies.Follow(platform);
    }

    private static Catalog WithHourlyRules(Platform platform, string resource, Seq<CountRule> rules)
    {
        var catalog = platform.Catalog;
        return rules.Where(rule => rule.IsHourly).SequenceEqual((catalog.Resources[resource]?.Counts ?? []).Where(rule => rule.IsHourly))
            ? catalog
            : catalog with { HourlyRules = catalog.HourlyRules + 1, HourlyRulesChangedAt = platform.Now };
    }

    private static string? Subscriber(Platform platform, string kind, string name, Func<Subscription, bool> holds)
    {
        string? UseIn(ScopeNode root) => root.Scope.Subscription is { } held && holds(held) ? $"{root.Path} subscribes to it" : null;
        return new UseSearch(kind, name, "subscribers", UseIn).Find(platform);
    }
}
