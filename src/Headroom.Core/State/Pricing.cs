using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Prices;
using Headroom.Core.Values;

namespace Headroom.Core.State;

/// <summary>What sets one organization's price for a resource apart, for sums that span organizations.</summary>
/// <param name="Plan">The plan that it subscribes to.</param>
/// <param name="Organization">Its id, if it has <paramref name="Own"/> tariffs.</param>
/// <param name="Own">Those tariffs.</param>
public sealed record PriceTerms(string? Plan, string? Organization, PriceList? Own);

/// <summary>
/// The tariffs that one organization pays by, at any time. The most specific level that has a matching tariff replaces the others:
/// its own, then its plan's, then the list.
/// </summary>
/// <param name="Catalog">The shared tariffs.</param>
/// <param name="Months">The calendar months that monthly prices go by.</param>
public sealed record Pricing(Catalog Catalog, Months Months)
{
    public string? Organization { get; init; }

    /// <summary>Its own tariffs, by resource.</summary>
    public Map<PriceList> Own { get; init; } = Map<PriceList>.Empty;

    /// <summary>The plan that it subscribes to. Without one it is on the default plan.</summary>
    public string? Plan { get; init; }

    /// <inheritdoc cref="Scope.FormerPlans"/>
    public Seq<FormerPlan> FormerPlans { get; init; }

    /// <summary>Whether the resource has ever had a tariff.</summary>
    public bool Covers(string resource) => Catalog.Prices.Has(resource) || Own.Has(resource);

    public PriceClass ClassOf(string resource, Map<string> labels) =>
        new(Catalog.Prices[resource]?.Index.Selectors.Matching(labels) ?? [], Own[resource]?.Index.Selectors.Matching(labels) ?? []);

    public MatchedTariffs Match(string resource, PriceClass priceClass, bool isAllocation, Instant time)
    {
        var found = Own[resource]?.Index.Find(priceClass.Own, null, isAllocation, time) ?? new([], false, Times.Latest);
        if (found.Tariffs.Count > 0 || Catalog.Prices[resource] is not { } shared)
        {
            return found with { AreOwn = true };
        }

        if (shared.IsByPlan)
        {
            var (plan, until) = PlanAt(time);
            found = found with { Until = Instant.Min(found.Until, until) };
            found = plan is null ? found : Below(found, shared.Index.Find(priceClass.Shared, plan, isAllocation, time));
        }

        return found.Tariffs.Count > 0 ? found : Below(found, shared.Index.Find(priceClass.Shared, null, isAllocation, time));
    }

    /// <summary>The tariffs that are valid at a time, less those that a more specific level replaces for all that they match.</summary>
    public IEnumerable<(Tariff Tariff, bool IsOwn)> ValidAt(Instant time)
    {
        var plan = PlanAt(time).Plan;
        return Catalog.Prices.Keys.Union(Own.Keys).SelectMany(resource =>
        {
            List<Tariff> Valid(PriceList? list) => [.. list?.Versions.Where(tariff => tariff.IsValidAt(time)) ?? []];
            var (own, shared) = (Valid(Own[resource]), Valid(Catalog.Prices[resource]));
            var ofPlan = NotReplaced(shared.Where(tariff => tariff.Plans.Contains(plan)), own);
            var listed = NotReplaced(shared.Where(tariff => tariff.Plans.Count == 0), [.. own, .. ofPlan]);
            return own.Select(tariff => (tariff, true)).Concat(ofPlan.Concat(listed).Select(tariff => (tariff, false)));
        });
    }

    /// <summary>How much of a resource is free by the tariffs that have no selector, if any is.</summary>
    public Amount? IncludedOf(Resource resource, Instant time) => Match(resource.Name, default, !resource.IsMetered, time).Tariffs
        .Select(listed => listed.Tariff.Free)
        .Where(free => free.IsPositive)
        .Min(free => (Amount?)free);

    /// <summary>When a part of an allocation was first made free for anyone.</summary>
    public Instant? IncludesSince(string resource) =>
        Times.Sooner(Catalog.Prices[resource]?.Index.IncludesSince, Own[resource]?.Index.IncludesSince);

    /// <summary>When any tariff next begins or ends.</summary>
    public Instant NextChange(Instant time) =>
        Catalog.Prices.Values.Concat(Own.Values).Select(list => list.Index.NextChange(time)).Append(Times.Latest).Min();

    /// <summary>As it is once the organization has moved to another plan at a time.</summary>
    public Pricing Changing(string? plan, Instant time) => this with { Plan = plan, FormerPlans = FormerPlans.Leaving(Plan, time) };

    /// <summary>Null if it pays for the resource what an organization without a subscription does.</summary>
    internal PriceTerms? TermsOf(string resource)
    {
        var plan = Catalog.Prices[resource]?.IsByPlan == true ? Plan : null;
        return Own[resource] is { } own ? new(plan, Organization, own) : plan is null ? null : new(plan, null, null);
    }

    /// <summary>The reverse of <see cref="TermsOf"/>.</summary>
    internal Pricing With(string resource, PriceTerms? terms) =>
        terms is null ? this : this with { Plan = terms.Plan, Own = terms.Own is { } own ? Own.With(resource, own) : Own };

    private static MatchedTariffs Below(MatchedTariffs above, MatchedTariffs level) =>
        new(level.Tariffs, above.IsPriced || level.IsPriced, Instant.Min(above.Until, level.Until));

    // A selector whose terms are all among another's matches whatever the other does.
    private static List<Tariff> NotReplaced(IEnumerable<Tariff> level, List<Tariff> above)
    {
        var byFirstTerm = above.ToLookup(tariff => tariff.Selector?.Terms[0], tariff => tariff.Selector?.Terms ?? []);
        bool IsReplaced(Seq<SelectorTerm> terms) =>
            terms.Append(null).SelectMany(term => byFirstTerm[term]).Any(wider => wider.All(terms.Contains));
        return [.. level.Where(tariff => !IsReplaced(tariff.Selector?.Terms ?? []))];
    }

    private (string? Plan, Instant Until) PlanAt(Instant time)
    {
        var (plan, until) = FormerPlans.At(time) is { } former ? (former.Plan, former.Until) : (Plan, Times.Latest);
        return plan is null
            ? (Catalog.DefaultPlanAt(time), Instant.Min(until, Catalog.FormerDefaults.At(time)?.Until ?? until))
            : (plan, until);
    }
}
