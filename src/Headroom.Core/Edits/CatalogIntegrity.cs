using Headroom.Core.Claims;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Prices;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Edits;

/// <summary>Keeps an edit of one definition from changing what another means.</summary>
public static class CatalogIntegrity
{
    /// <summary>
    /// A resource's type is fixed while anything uses it. Checked before the edit, while its counters can still be read.
    /// </summary>
    public static void CheckType(Platform platform, Resource resource)
    {
        var old = platform.Catalog.Resources[resource.Name];
        if (old is not null && old.Type != resource.Type && UseOfResource(platform, old.Name) is { } use)
        {
            throw Refusal.Conflict($"Resource {old.Name} can't change its type while it is in use: {use}.").AsException();
        }
    }

    /// <summary>Checks what holds only of the whole, once all of a request's edits are in.</summary>
    public static void Check(Platform platform, Catalog before)
    {
        var catalog = platform.Catalog;
        if (ReferenceEquals(catalog, before))
        {
            return;
        }

        if (catalog.Plans.Values.Where(plan => plan.Default).ToList() is [var first, var second, ..])
        {
            throw Refusal.Invalid("default", $"at most one plan is the default, but {first.Name} and {second.Name} both are").AsException();
        }

        if (catalog.Plans.Find(plan => plan.Fallback is { } name && !catalog.Plans.Has(name)) is { } dangling)
        {
            throw Refusal.Invalid("fallback", $"plan {dangling.Name} names {dangling.Fallback}, which is not a plan").AsException();
        }

        foreach (var resource in catalog.Resources.Values)
        {
            CheckCounts(catalog, resource);
            CheckHoursAreUnpriced(platform, resource, before.Resources[resource.Name]);
            var dropped = before.Resources[resource.Name]?.Dimensions.Except(resource.Dimensions).ToList() ?? [];
            bool SelectsByDropped(LimitKey key) => key.Resource == resource.Name && key.Keys.Any(dropped.Contains);
            var keys = string.Join(", ", dropped);
            string? UseIn(ScopeNode scope) => OwnerOf(scope.Scope.Rules, SelectsByDropped);
            var search = new UseSearch(nameof(Resource), resource.Name, $"selectors by {keys}", UseIn);
            if (dropped.Count > 0 && (OwnerOf(catalog.Rules, SelectsByDropped) ?? search.Find(platform)) is { } owner)
            {
                throw Refusal.Conflict($"Resource {resource.Name} can't drop {keys}: {owner} selects by it.").AsException();
            }
        }
    }

    /// <summary>A resource that one plan limits and another leaves unlimited is usually an oversight.</summary>
    public static IEnumerable<string> Warnings(Catalog catalog)
    {
        var plans = catalog.Plans.Values.Where(plan => !plan.IsFloor).ToList();
        var open = catalog.Resources.Values
            .Where(resource => resource.Type != ResourceType.Feature && resource.OrganizationDefault?.Amount is null);
        foreach (var resource in open)
        {
            var naming = plans.ToLookup(plan => plan.Names(resource.Name), plan => plan.Name);
            if (naming[true].Any() && naming[false].Any())
            {
                yield return $"{resource.Name} is limited by plan {string.Join(", ", naming[true])} "
                    + $"but unlimited in {string.Join(", ", naming[false])}.";
            }
        }
    }

    /// <summary>Which other shared definition names a plan, if any does.</summary>
    internal static string? MentionOfPlan(Platform platform, string name)
    {
        var catalog = platform.Catalog;
        IEnumerable<string> mentions =
        [
            .. catalog.ApprovalRules.Values.Where(rule => rule.Plans.Contains(name)).Select(rule => $"approval rule {rule.Name} names it"),
            .. catalog.Plans.Values.Where(plan => plan.Fallback == name).Select(plan => $"plan {plan.Name} falls back to it"),
            .. catalog.Prices.Values.SelectMany(list => list.Versions).Where(tariff => !(tariff.ValidTo <= platform.Now))
                .Concat(catalog.Tariffs.Values)
                .Where(tariff => tariff.Plans.Contains(name))
                .Select(tariff => $"tariff {tariff.Name} names it"),
        ];
        return mentions.FirstOrDefault();
    }

    internal static string? UseOfResource(Platform platform, string name)
    {
        string? Naming(IEnumerable<(string, LimitRule)> rules) =>
            OwnerOf(rules, key => key.Resource == name) is { } owner ? $"{owner} names it" : null;
        string? UseIn(ScopeNode scope) => Naming(scope.Scope.Rules)
            ?? (scope.Parent is null && IsCounted(scope.Platform.OpenOrLoad(scope.Path)!, name) ? $"{scope.Path} holds or uses it" : null);

        return Naming(platform.Catalog.Rules) ?? new UseSearch(nameof(Resource), name, "any use", UseIn).Find(platform);
    }

    private static void CheckCounts(Catalog catalog, Resource resource)
    {
        foreach (var (index, rule) in resource.Counts.Index())
        {
            rule.Check(resource, catalog.Resources[rule.Source], $"counts[{index}]");
        }
    }

    // Hours are never charged. Once a resource has them no tariff can be added, so organizations' own are searched for only once.
    private static void CheckHoursAreUnpriced(Platform platform, Resource resource, Resource? old)
    {
        string? NameIn(Map<Tariff> tariffs) => tariffs.Find(tariff => tariff.Resource == resource.Name)?.Name;
        string? UseIn(ScopeNode scope) => NameIn(scope.Scope.Tariffs) is { } name ? $"{name} of {scope.Path}" : null;
        if (resource.HasHours)
        {
            var search = old is { HasHours: false } ? new UseSearch(nameof(Resource), resource.Name, "tariffs", UseIn) : null;
            var found = NameIn(platform.Catalog.Tariffs) ?? search?.Find(platform);
            Invalid.ThrowIf(found is not null, "counts", $"tariff {found} prices {resource.Name}; price the allocation instead");
        }
    }

    private static bool IsCounted(Organization organization, string name) =>
        (organization.Root.ReadCounters().Find(new(name)) is not null
            && !organization.Root.LoadOverall(organization.Catalog.Resource(name)).IsZero)
        || WaitingQueue.Scan(organization).Any(row => row.Waiter.Claim.Resources.Has(name));

    private static string? OwnerOf(IEnumerable<(string Owner, LimitRule Rule)> rules, Func<LimitKey, bool> matches) =>
        rules.FirstOrDefault(stated => matches(stated.Rule.Key)).Owner;
}
