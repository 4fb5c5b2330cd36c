using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Prices;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Policies;

/// <summary>Keeps each policy's count in step with claims, usage and time.</summary>
public static class PolicyCounts
{
    /// <summary>A policy's count as of the node's time. Reading it changes nothing.</summary>
    public static PolicyCount Of(Node node, Policy policy) => Stored(node, policy).At(node, policy, node.Now);

    /// <summary>Has a new or changed policy counted from the start of its period. Until then it keeps what it has, or zero.</summary>
    internal static void Start(Node node, Policy policy)
    {
        if (node.ReadCounters().PolicyCounts?.Has(policy.Name) != true)
        {
            Put(node, policy, new(node.PeriodAt(policy.Period, node.Now), default, node.Now.WholeSecond(), []));
        }

        PolicyRecount.Schedule(node, policy);
    }

    internal static void Stop(Node node, Policy policy)
    {
        var count = Of(node, policy);
        PolicyTimers.Move(node, policy, count.WakeAt, null);
        node.StoreCounters(node.ReadCounters() with { PolicyCounts = node.ReadCounters().PolicyCounts!.Without(policy.Name) });
        if (count.Fired)
        {
            PolicyAlerts.Raise(node, policy, count with { Fired = false });
        }
    }

    internal static void ReplaceClaim(ScopeNode scope, Claim? before, Claim? after)
    {
        Count(scope, before, -1);
        Count(scope, after, 1);
    }

    /// <summary>Has the offerings on which an organization holds something count that at its new prices from now on.</summary>
    internal static void ChangePrices(Organization organization, Pricing after)
    {
        // Opening an offering may end the turn, so all are opened before any is changed.
        var holdings = (organization.State.Accrual?.Priced ?? [])
            .Where(each => each.Granted.IsPositive && organization.Catalog.Offerings[each.Offering ?? ""]?.WatchesCost == true)
            .Select(each => (Amount: each, Node: OfferingNode.Open(organization.Platform, each.Offering!)!))
            .ToList();
        foreach (var (amount, node) in holdings)
        {
            foreach (var policy in node.Policies.Values.Where(policy => policy.Resource is null))
            {
                var count = Of(node, policy);
                var priced = count.Priced.Plus(amount.ForOffering(organization.Pricing, -1)).Plus(amount.ForOffering(after, 1));
                Save(node, policy, count with { Priced = priced });
            }
        }
    }

    /// <summary>Usage counts in the period of its time, so not at all if that is over.</summary>
    internal static void RecordUsage(ScopeNode scope, UsageEvent usage, Fraction cost)
    {
        var time = usage.Time ?? scope.Now;
        foreach (var node in scope.NodesFor(usage.Offering))
        {
            foreach (var (_, policy) in node.Policies)
            {
                var more = policy.Resource is { } resource ? Fraction.Of(usage.Resources[resource]) : cost;
                if (more.Sign != 0 && Of(node, policy) is var count && time >= count.Window.Start)
                {
                    Save(node, policy, count.Plus(node, policy, time, more));
                }
            }
        }
    }

    /// <summary>Checks a node's policies: their time has come, or their periods or prices have changed.</summary>
    internal static void Review(Node node)
    {
        foreach (var (_, policy) in node.Policies)
        {
            var (counted, current) = (Stored(node, policy).Window, node.PeriodAt(policy.Period, node.Now));
            if (current == counted || current.Start == counted.End)
            {
                Replace(node, policy, Of(node, policy));
            }
            else
            {
                // A period that was redrawn may reach back into the one that was counted last.
                PolicyRecount.Schedule(node, policy);
            }
        }
    }

    /// <summary>Stores a count that was made without regard to the policy's timer, and sets that timer anew.</summary>
    internal static void Replace(Node node, Policy policy, PolicyCount count)
    {
        var old = Stored(node, policy);
        PolicyTimers.Move(node, policy, old.WakeAt, null);
        Save(node, policy, count with { Fired = old.Fired, WakeAt = null });
    }

    /// <summary>Sums the node's claims again, once tariffs tell apart some that had one price. It may take several turns.</summary>
    internal static void Reprice(Node node)
    {
        var onCost = node.Policies.Values.Where(policy => policy.Resource is null).ToList();
        var priced = onCost.Count == 0 ? [] : Repricing.Sum(node);
        onCost.ForEach(policy => Put(node, policy, Stored(node, policy) with { Priced = priced }));
    }

    /// <summary>The count as it will be at a later time, if no claim changes and nothing is used.</summary>
    internal static PolicyCount At(this PolicyCount count, Node node, Policy policy, Instant time)
    {
        var pricing = node is ScopeNode scope ? scope.Organization.Pricing : new(node.Catalog, new Months(node.Zone));
        var current = time < count.Window.End ? count : count.TurnTo(node.PeriodAt(policy.Period, time));
        return current.Until(time, pricing, isOrganization: node is ScopeNode { Parent: null });
    }

    /// <summary>Counts something in the period of its time, which is the count's own or a later one.</summary>
    internal static PolicyCount Plus(this PolicyCount count, Node node, Policy policy, Instant time, Fraction more) =>
        time < count.Window.End ? count with { Counted = count.Counted + more } : count.PlusAhead(node.PeriodAt(policy.Period, time), more);

    private static void Count(ScopeNode scope, Claim? claim, int sign)
    {
        foreach (var node in claim is null ? [] : scope.NodesFor(claim.Offering))
        {
            foreach (var (_, policy) in node.Policies)
            {
                if (policy.Resource is null)
                {
                    var count = Of(node, policy);
                    var priced = count.Priced.With(scope.Organization.Pricing, claim, sign, node is OfferingNode);
                    Save(node, policy, count with { Priced = priced });
                }
                else if (claim is { Phase: Phase.Granted, Hourly: { } rates } && rates.Has(policy.Resource))
                {
                    Save(node, policy, Of(node, policy).PlusHourly(rates[policy.Resource] * sign, scope.Now));
                }
            }
        }
    }

    // Stores a count, raises the alert if it has crossed the threshold, and sets the timer for the next crossing.
    private static void Save(Node node, Policy policy, PolicyCount count)
    {
        var saved = count with { Fired = count.IsAbove(policy), WakeAt = PolicyTimers.Next(node, policy, count) };
        PolicyTimers.Move(node, policy, count.WakeAt, saved.WakeAt);
        Put(node, policy, saved);
        if (saved.Fired != count.Fired)
        {
            PolicyAlerts.Raise(node, policy, saved);
        }
    }

    private static PolicyCount Stored(Node node, Policy policy) => node.ReadCounters().PolicyCounts![policy.Name]!;

    private static void Put(Node node, Policy policy, PolicyCount count)
    {
        var counters = node.ReadCounters();
        node.StoreCounters(counters with { PolicyCounts = (counters.PolicyCounts ?? Map<PolicyCount>.Empty).With(policy.Name, count) });
    }
}
