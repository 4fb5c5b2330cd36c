namespace Headroom.Simulation.Tests.Model;

/// <summary>A place's limit for one resource, selector and <c>per</c>. Null is unlimited.</summary>
internal sealed record Bound(Place Place, string Resource, Term[] Terms, string[] Per, decimal? Allowance, decimal? Cap, bool IsFloor)
{
    public decimal? Value => new[] { Allowance, Cap }.Min();

    public string Key => $"{Resource}/{Term.Show(Terms)}/{string.Join(',', Per.Order())}";
}

/// <summary>min(every cap, (largest base grant, else the plan, else the default, else unlimited) + add grants + add-ons).</summary>
internal static class LimitRules
{
    /// <summary>A term that is for some values counts only if they are among the <paramref name="labels"/>.</summary>
    public static List<Bound> BoundsOf(this World world, Place place, string resource, LabelSet? labels = null)
    {
        var stated = Statements(world, place).Where(each => each.Entry.Resource == resource).ToList();
        return [.. stated.Select(each => each.Entry).Prepend(new() { Resource = resource, Value = 0 }).DistinctBy(KeyOf).Select(slice =>
        {
            var values = stated.Where(each => KeyOf(each.Entry) == KeyOf(slice) && each.Entry.For?.Except(labels ?? Entry.NoLabels).Any() != true)
                .ToLookup(each => each.Mode, each => ValueOf(each.Entry.Value) * each.Times);
            var overall = slice.Selector is null && slice.Per is null;
            var onFloor = place is { Offering: null, Scope.Subscription.OnFloor: true };
            var basis = onFloor ? values["plan"].DefaultIfEmpty(overall ? 0 : null).Single()
                : values["base"].Any() ? (values["base"].Contains(null) ? null : values["base"].Max())
                : overall && place.Offering is null ? OverallBasis(world, place.Scope!, resource)
                : values["plan"].SingleOrDefault();
            var bound = new Bound(
                place, resource, Term.Of(slice.Selector), [.. slice.Per ?? []], Sum([basis, .. values["add"]]), values["cap"].Min(), onFloor);

            // Nothing lifts an offering's limit.
            return place.Offering is null ? bound : bound with { Allowance = null, Cap = bound.Value };
        })];
    }

    public static bool IsEnabled(this World world, Scope scope, string feature) =>
        scope.Upward.All(each => world.BoundsOf(new(each, null), feature)[0].Value != 0);

    public static bool IsActiveAt(this GrantDefinition grant, DateTimeOffset time) => !(time < grant.NotBefore) && !(time >= grant.ExpiresAt);

    private static IEnumerable<(string Mode, LimitEntry Entry, int Times)> Statements(World world, Place place)
    {
        var offering = place.Offering?.Definition;
        if (place.Scope is not { } scope)
        {
            return (offering!.Limits ?? []).Select(entry => ("cap", entry, 1));
        }

        var onFloor = scope.Subscription?.OnFloor == true;
        return
        [
            .. from grant in scope.Grants.Values
               where grant.IsActiveAt(world.Now) && grant.Mode != "reserve" && grant.Offering == offering?.Name
               where !onFloor || grant.Mode == "cap"
               from entry in grant.Limits
               select (grant.Mode ?? "base", entry, 1),
            .. ((offering is null ? PlanOf(world, scope)?.Limits : offering.PerOrganization) ?? []).Select(entry => ("plan", entry, 1)),
            .. onFloor || offering is not null ? [] : AddonEntries(world, scope).Select(each => ("add", each.Entry, each.Times)),
        ];
    }

    private static decimal? OverallBasis(World world, Scope scope, string resource)
    {
        var plan = PlanOf(world, scope);
        if (plan?.Derived?.SingleOrDefault(each => each.Resource == resource) is { } derived)
        {
            var addons = AddonEntries(world, scope).Where(each => IsOverall(each.Entry, derived.From))
                .Select(each => ValueOf(each.Entry.Value) * each.Times);
            return Sum([OverallBasis(world, scope, derived.From), .. addons]) * derived.Ratio.ToDecimal();
        }

        if (plan?.Limits?.SingleOrDefault(entry => IsOverall(entry, resource)) is { } planned)
        {
            return ValueOf(planned.Value) + (plan.Overhead?.SingleOrDefault(each => each.Resource == resource) is { } overhead
                ? overhead.PerProject.ToDecimal() * (world.BoundsOf(new(scope, null), "projects")[0].Allowance ?? 3)
                : 0);
        }

        var definition = world.Resources[resource];
        var fallback = scope.Parent is null ? definition.Defaults?.Organization : definition.Defaults?.Project;
        return fallback is { } value ? ValueOf(value) : definition.Type == "feature" && scope.Parent is null ? 0 : null;
    }

    private static PlanDefinition? PlanOf(World world, Scope scope) =>
        scope.Parent is not null ? null
        : scope.Subscription is { } subscription ? world.Plans.GetValueOrDefault(subscription.OnFloor ? "suspended" : subscription.Plan)
        : world.Plans.Values.SingleOrDefault(plan => plan.Default == true);

    private static IEnumerable<(LimitEntry Entry, int Times)> AddonEntries(World world, Scope scope) =>
        (scope.Subscription?.Addons ?? []).SelectMany(addon => world.Addons[addon.Id].Limits ?? [], (addon, entry) => (entry, addon.Quantity));

    public static string KeyOf(LimitEntry entry) => $"{entry.Resource}/{Term.Show(Term.Of(entry.Selector))}/{string.Join(',', (entry.Per ?? []).Order())}";

    private static bool IsOverall(LimitEntry entry, string resource) => entry.Resource == resource && entry is { Selector: null, Per: null };

    private static decimal? ValueOf(Quantity value) => value.Text switch { "unlimited" => null, "true" => 1, "false" => 0, _ => value.ToDecimal() };

    private static decimal? Sum(decimal?[] values) => values.Contains(null) ? null : values.Sum();
}
