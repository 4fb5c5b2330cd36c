namespace Headroom.Core.Limits;

/// <summary>Works out a scope's limits from its grants, its subscription and the resource's defaults.</summary>
public readonly struct Entitlement(Catalog catalog, Scope scope, Instant time)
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

    private Map<int> Addons => onFloor ? Map<int>.Empty : scope.Subscription?.Addons ?? Map<int>.Empty;

    /// <summary>The overall limit first, then one for each selector and <c>per</c> that applies.</summary>
    public Seq<EffectiveLimit> LimitsOn(Resource resource)
    {
        if (scope.Grants.Count > 0 || Addons.Count > 0)
        {
            return WorkOut(resource);
        }

        var common = CommonLimits.Of(catalog);
        var kind = new CommonLimits.Kind(resource.Name, plan?.Name, onFloor, scope.Path.IsOrganization);
        if (!common.TryGetValue(kind, out var limits))
        {
            // The catalog's own definition, since what is kept here is served to every scope.
            limits = WorkOut(catalog.Resource(resource.Name));
            common[kind] = limits;
        }

        return limits;
    }

    private Seq<EffectiveLimit> WorkOut(Resource resource)
    {
        List<Slice> slices = [new(resource.Name)];
        foreach (var (_, grant) in scope.Grants)
        {
            Collect(slices, Counts(grant) ? grant.Limits : []);
        }

        Collect(slices, plan?.Limits ?? []);
        foreach (var (name, _) in Addons)
        {
            Collect(slices, catalog.Addons[name]!.Limits);
        }

        Seq<EffectiveLimit> limits = [];
        foreach (var slice in slices)
        {
            limits = limits.Add(LimitOn(resource, slice));
        }

        return limits;
    }

    private static void Collect(List<Slice> slices, Seq<LimitRule> rules)
    {
        foreach (var rule in rules)
        {
            if (rule.Slice.Resource == slices[0].Resource && !slices.Contains(rule.Slice))
            {
                slices.Add(rule.Slice);
            }
        }
    }

    private static Limit? ValueIn(Seq<LimitRule> rules, Slice slice)
    {
        foreach (var rule in rules)
        {
            if (rule.Slice == slice)
            {
                return rule.Value;
            }
        }

        return null;
    }

    private bool Counts(Grant grant) => grant.IsActive(time) && (!onFloor || grant.Mode == GrantMode.Cap);

    private EffectiveLimit LimitOn(Resource resource, Slice slice)
    {
        LimitSource? largest = null;
        Seq<LimitSource> others = [];
        foreach (var (name, grant) in scope.Grants)
        {
            if (!Counts(grant) || ValueIn(grant.Limits, slice) is not { } value)
            {
                continue;
            }

            var source = new LimitSource(SourceKind.Grant, name, grant.Mode, value);
            if (grant.Mode != GrantMode.Base)
            {
                others = others.Add(source);
            }
            else if (largest is null || largest.Value.IsBelow(value))
            {
                largest = source;
            }
        }

        Seq<LimitSource> basis = largest is null ? Basis(resource, slice) : [largest];
        return EffectiveLimit.From(slice, [.. basis.Span, .. FromAddons(slice).Span, .. others.Span]);
    }

    // The base where no grant gives one: the floor, else the plan, else the default.
    private Seq<LimitSource> Basis(Resource resource, Slice slice)
    {
        if (onFloor)
        {
            var kept = plan is null ? null : ValueIn(plan.Limits, slice);
            return kept is null && !slice.IsOverall ? [] : [new(SourceKind.Floor, Plan.FloorName, GrantMode.Base, kept ?? Limit.Zero)];
        }

        if (Derive(slice) is { } derived)
        {
            return [derived];
        }

        if (FromPlan(slice) is { Count: > 0 } planned)
        {
            return planned;
        }

        var (name, fallback) = scope.Path.IsOrganization
            ? ("organization", resource.OrganizationDefault ?? (resource.Type == ResourceType.Feature ? Limit.Zero : null))
            : ("project", resource.ProjectDefault);
        return slice.IsOverall && fallback is { } value ? [new(SourceKind.Default, name, GrantMode.Base, value)] : [];
    }

    private Seq<LimitSource> FromPlan(Slice slice)
    {
        if (plan is null || ValueIn(plan.Limits, slice) is not { } value)
        {
            return [];
        }

        Seq<LimitSource> sources = [new(SourceKind.Plan, plan.Name, GrantMode.Base, value)];
        foreach (var overhead in plan.Overhead)
        {
            if (slice.IsOverall && overhead.Resource == slice.Resource && !overhead.PerProject.IsZero)
            {
                // Before caps, or an admin could earn overhead by capping projects at a million.
                var projects = LimitOn(catalog.Resource(Resource.Projects.Name), new(Resource.Projects.Name)).Allowance.Amount;
                var room = new Limit(overhead.PerProject).Times(projects ?? Amount.Of(AssumedProjects));
                sources = sources.Add(new(SourceKind.Overhead, plan.Name, GrantMode.Add, room));
            }
        }

        return sources;
    }

    private Seq<LimitSource> FromAddons(Slice slice)
    {
        Seq<LimitSource> sources = [];
        foreach (var (name, quantity) in Addons)
        {
            if (ValueIn(catalog.Addons[name]!.Limits, slice) is { } each)
            {
                sources = sources.Add(new(SourceKind.Addon, name, GrantMode.Add, each.Times(Amount.Of(quantity))));
            }
        }

        return sources;
    }

    private LimitSource? Derive(Slice slice)
    {
        foreach (var derived in slice.IsOverall ? plan?.Derived ?? [] : [])
        {
            if (derived.Resource == slice.Resource)
            {
                var from = new Slice(derived.From);
                var whole = EffectiveLimit.From(from, [.. FromPlan(from), .. FromAddons(from)]).Allowance;
                return new(SourceKind.Plan, plan!.Name, GrantMode.Base, whole.Times(derived.Ratio));
            }
        }

        return null;
    }
}
