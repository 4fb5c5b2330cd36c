using Headroom.Core.Audit;
using Headroom.Core.Billing;
using Headroom.Core.Budgets;
using Headroom.Core.Changes;
using Headroom.Core.Counters;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Usage;

/// <summary>Usage that is to be recorded.</summary>
/// <param name="Scope">Where it arose.</param>
/// <param name="Usage">What was reported.</param>
/// <param name="Counters">The counters that it touches. Null if it has been recorded before.</param>
public sealed record UsageChange(ScopeNode Scope, UsageEvent Usage, CounterChanges? Counters)
{
    public bool IsDuplicate => Counters is null;

    /// <summary>What it costs, to nine places. A repeat has the cost that it had the first time.</summary>
    public Money Cost { get; init; }

    internal Seq<PricedUsage> Priced { get; init; }

    /// <summary>The usage, with what it adds to the resources that are counted from it.</summary>
    internal UsageEvent WithCounted { get; init; } = Usage;

    /// <summary>Prices usage whose counters have been loaded, and adds to them what is counted from it.</summary>
    internal static UsageChange Of(ScopeNode scope, UsageEvent usage, CounterChanges counters)
    {
        var (organization, withCounted) = (scope.Organization, usage);
        var priced = UsagePricing.Load(organization, usage);
        if (Counting.OfUsage(organization, usage.Resources, usage.Labels, priced) is { Count: > 0 } amounts)
        {
            var counted = Corrections.Bound(scope, usage with { Resources = amounts }, priced);
            counters.Add(scope, counted);
            withCounted = usage with { Resources = usage.Resources.Plus(counted.Resources) };
            priced = [.. priced, .. UsagePricing.Load(organization, counted)];
        }

        return new(scope, usage, counters) { WithCounted = withCounted, Priced = priced, Cost = priced.Total().Floor };
    }

    /// <summary>Stores the usage, and does all that follows from it.</summary>
    public void Apply()
    {
        if (Counters is not null)
        {
            // Kept from the later of the two times, so an id outlives every time that could be given with it.
            var keptFrom = Instant.Max(Scope.Now, Usage.Time ?? Scope.Now);
            var receipt = new Receipt(keptFrom, Usage.Resources, Usage.Labels, Usage.Offering, Usage.Time) { Cost = Cost };
            Scope.Records.Set(Receipt.Table, Scope.Key(Usage.Id), receipt);
            Consequences.OfCounts(Counters);
            Consequences.OfUsage(Scope, WithCounted, Priced, holdStart: null);
            Scope.Audit("usage.record", Usage.Id, Usage.Resources);
        }
    }
}
