using Headroom.Core.Definitions;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Limits;

/// <summary>Works out a scope's limits from its grants, its subscription and the resource's defaults.</summary>
/// <param name="catalog">The shared definitions.</param>
/// <param name="scope">Whose limits.</param>
/// <param name="time">Which grants are active.</param>
/// <param name="offering">If set, the limits are those of the organization's part of it, and it stands in for the plan.</param>
public readonly struct Entitlement(Catalog catalog, Scope scope, Instant time, Offering? offering = null)
{
    // How many projects overhead is counted for when their number has no limit.
    private const int AssumedProjects = 3;

    private readonly bool onFloor = scope.Subscription?.IsOnFloor == true;

    private readonly Plan? plan = scope.Subscription switch
    {
        null => scope.Path.IsOrganization ? catalog.DefaultPlan : null,
        { IsOnFloor: true } => catalog.Plans[Plan.FloorName],
        var subscription => catalog.Plans[subscription.Plan],
    };

    private Map<int> Addons => onFloor || offering is not null ? Map<int>.Empty : scope.Subscription?.Addons ?? Map<int>.Empty;

    /// <summary>The overall limit first, then one for each selector and <c>per</c> that applies.</summary>
    public Seq<EffectiveLimit> LimitsOn(Resource resource)
    {
        if (scope.Grants.Count > 0 || Addons.Count > 0 || offering is not null)
        {
            return WorkOut(resource);
        }

        var common = CommonLimits.Of(catalog);
        var shared = new CommonLimits.Basis(resource.Name, plan?.Name, onFloor, scope.Path.IsOrganization);
        if (!common.TryGetValue(shared, out var limits))
        {
            // The catalog's own definition, since what is kept here is served to every scope.
            limits = WorkOut(catalog.Resource(resource.Name));
            common[shared] = limits;
        }

        return limits;
    }

    /// <summary>One limit, with the terms that are for these values of its <c>per</c> labels alone.</summary>
    public EffectiveLimit LimitOn(Resource resource, LimitKey key, Map<string> values)
    {
        var (largest, hasExceptions) = (default(LimitSource), false);
        Seq<LimitSource> others = [];
        foreach (var (name, grant) in scope.Grants)
        {
            foreach (var rule in Counts(grant) ? grant.Limits : [])
            {
                if (rule.Key != key)
                {
                    continue;
                }

                hasExceptions |= rule.For.Count > 0;
                var source = rule.AppliesTo(values) ? new LimitSource(SourceKind.Grant, name, grant.Mode, rule.Value) : null;
                if (source is { Mode: not GrantMode.Base })
                {
                    others = others.Add(source);
                }
                else if (source is not null && (largest is null || largest.Value.IsBelow(source.Value)))
                {
                    largest = source;
                }
            }
        }

        Seq<LimitSource> basis = largest is null ? Basis(resource, key) : [largest];
        var limit = EffectiveLimit.From(key, [.. basis.Span, .. FromAddons(key).Span, .. others.Span]);

        // Nothing lifts an offering's limit, so all of it is a cap.
        return offering is not null ? limit with { Allowance = Limit.Unlimited, Cap = limit.Value, HasExceptions = hasExceptions }
            : hasExceptions ? limit with { HasExceptions = true }
            : limit;
    }

    private Seq<EffectiveLimit> WorkOut(Resource resource)
    {
        List<LimitKey> keys = [new(resource.Name)];
        foreach (var (_, grant) in scope.Grants)
        {
            Collect(keys, Counts(grant) ? grant.Limits : []);
        }

        Collect(keys, offering?.PerOrganization ?? plan?.Limits ?? []);
        foreach (var (name, _) in Addons)
        {
            Collect(keys, catalog.Addons[name]!.Limits);
        }

        Seq<EffectiveLimit> limits = [];
        foreach (var key in keys)
        {
            limits = limits.Add(LimitOn(resource, key, Labels.None));
        }

        return limits;
    }

    private static void Collect(List<LimitKey> keys, Seq<LimitRule> rules)
    {
        foreach (var rule in rules)
        {
            if (rule.Key.Resource == keys[0].Resource && !keys.Contains(rule.Key))
            {
                keys.Add(rule.Key);
            }
        }
    }

    private static Limit? ValueIn(Seq<LimitRule> rules, LimitKey key)
    {
        foreach (var rule in rules)
        {
            if (rule.Key == key)
            {
                return rule.Value;
            }
        }

        return null;
    }

    private bool Counts(Grant grant) =>
        grant.Mode != GrantMode.Reserve && grant.Offering == offering?.Name && grant.IsActive(time)
        && (!onFloor || grant.Mode == GrantMode.Cap);

    // The base where no grant gives one: the floor, else the plan, else the default.
    private Seq<LimitSource> Basis(Resource resource, LimitKey key)
    {
        if (offering is not null)
        {
            return ValueIn(offering.PerOrganization, key) is { } each
                ? [new(SourceKind.Offering, offering.Name, GrantMode.Base, each)]
                : [];
        }
        if (onFloor)
        {
            var kept = plan is null ? null : ValueIn(plan.Limits, key);
            return kept is null && !key.IsOverall ? [] : [new(SourceKind.Floor, Plan.FloorName, GrantMode.Base, kept ?? Limit.Zero)];
        }

        if (Derive(key) is { } derived)
        {
            return [derived];
        }

        if (FromPlan(key) is { Count: > 0 } planned)
        {
            return planned;
        }

        var (name, fallback) = scope.Path.IsOrganization
            ? ("organization", resource.OrganizationDefault ?? (resource.Type == ResourceType.Feature ? Limit.Zero : null))
            : ("project", resource.ProjectDefault);
        return key.IsOverall && fallback is { } value ? [new(SourceKind.Default, name, GrantMode.Base, value)] : [];
    }

    private Seq<LimitSource> FromPlan(LimitKey key)
    {
        if (plan is null || ValueIn(plan.Limits, key) is not { } value)
        {
            return [];
        }

        Seq<LimitSource> sources = [new(SourceKind.Plan, plan.Name, GrantMode.Base, value)];
        foreach (var overhead in plan.Overhead)
        {
            if (key.IsOverall && overhead.Resource == key.Resource && !overhead.PerProject.IsZero)
            {
                // Before caps, or an admin could earn overhead by capping projects at a million.
                var projects = LimitOn(catalog.Resource(Resource.Projects.Name), new(Resource.Projects.Name), Labels.None)
                    .Allowance.Amount;
                var room = new Limit(overhead.PerProject).Times(projects ?? Amount.Of(AssumedProjects));
                sources = sources.Add(new(SourceKind.Overhead, plan.Name, GrantMode.Add, room));
            }
        }

        return sources;
    }

    private Seq<LimitSource> FromAddons(LimitKey key)
    {
        Seq<LimitSource> sources = [];
        foreach (var (name, quantity) in Addons)
        {
            if (ValueIn(catalog.Addons[name]!.Limits, key) is { } each)
            {
                sources = sources.Add(new(SourceKind.Addon, name, GrantMode.Add, each.Times(Amount.Of(quantity))));
            }
        }

        return sources;
    }

    private LimitSource? Derive(LimitKey key)
    {
        foreach (var derived in key.IsOverall ? plan?.Derived ?? [] : [])
        {
            if (derived.Resource == key.Resource)
            {
                var from = new LimitKey(derived.From);
                var whole = EffectiveLimit.From(from, [.. FromPlan(from), .. FromAddons(from)]).Allowance;
                return new(SourceKind.Plan, plan!.Name, GrantMode.Base, whole.Times(derived.Ratio));
            }
        }

        return null;
    }
}
