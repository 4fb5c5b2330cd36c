using Headroom.Core.Billing;
using Headroom.Core.Budgets;
using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Policies;
using Headroom.Core.Quotas;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Usage;

/// <summary>May this scope use this, now? Usage is loaded, decided and applied, and only the last of these stores it.</summary>
public static class Metering
{
    /// <summary>Checks the request, looks its id up, and brings the counters that it touches up to date.</summary>
    public static UsageChange Load(ScopeNode scope, UsageEvent usage)
    {
        CheckRequest(scope, usage);

        // A repeat is known before anything is checked that time or a new definition may have changed since the first.
        var receipt = scope.Records.Get(Receipt.Table, scope.Key(usage.Id));
        if (receipt is not null && receipt.IsOf(usage))
        {
            return new(scope, usage, null) { Cost = receipt.Cost };
        }

        CheckContent(scope, usage);
        if (receipt is not null)
        {
            throw Refusal.Conflict($"Usage {usage.Id} was already recorded with other content.").AsException();
        }

        var counters = CounterChanges.Load(scope, usage);
        Corrections.Check(scope, usage, counters);
        var change = UsageChange.Of(scope, usage, counters);
        if (usage.Enforce)
        {
            HoldRevaluation.Apply(scope.Organization, counters, usage, change.Priced);
        }

        return change;
    }

    /// <summary>Gives the verdict, and changes nothing. A repeat passes, as does usage that is not enforced.</summary>
    public static Verdict Decide(UsageChange change)
    {
        if (change is not (var scope, { Enforce: true } usage, { } counters))
        {
            return default;
        }

        var quotas = QuotaCheck.Check(scope.Organization, counters);
        var refusal = quotas.Refusal
            ?? CreditCheck.Refuse(scope.Organization.Account, change.WithCounted, change.Priced)
            ?? PolicyCheck.Refuse(scope.NodesFor(usage.Offering), PolicyAction.BlockNew);
        return refusal is null ? quotas : new(refusal);
    }

    /// <summary>The counters that a repeat counted against, as they are now. Null if what it names has been redefined.</summary>
    public static CounterChanges? LoadCountersOfRepeat(ScopeNode scope, UsageEvent usage)
    {
        var isDefined = usage.Resources.Keys.All(name => scope.Catalog.Resources[name] is { IsMetered: true, IsCounted: false })
            && (usage.Offering is null || scope.Catalog.Offerings.Has(usage.Offering));
        return isDefined ? UsageChange.Of(scope, usage, CounterChanges.Load(scope, usage)).Counters : null;
    }

    internal static void CheckMetered(Catalog catalog, Map<Amount> amounts)
    {
        foreach (var (name, _) in amounts)
        {
            if (catalog.Resources[name] is { } resource and ({ IsMetered: false } or { IsCounted: true }))
            {
                var fault = resource.IsCounted
                    ? "is counted from other resources; name those"
                    : $"is of type {resource.Type.Word()}; usage names metered resources";
                throw Refusal.Invalid($"resources.{name}", fault).AsException();
            }
        }
    }

    private static void CheckRequest(ScopeNode scope, UsageEvent usage)
    {
        foreach (var (name, amount) in usage.Resources)
        {
            if (amount.IsNegative && (usage.Enforce || !scope.Platform.Caller.IsOperator))
            {
                throw (usage.Enforce
                    ? Refusal.Invalid($"resources.{name}", "is negative; a correction needs enforce: false")
                    : Refusal.Forbidden("Only an operator may record a negative correction.")).AsException();
            }
        }

        Invalid.ThrowIf(usage.Enforce && usage.Time is not null, "time", "may be given only with enforce: false");
    }

    private static void CheckContent(ScopeNode scope, UsageEvent usage)
    {
        var isFar = usage.Time < scope.Now - Retention.Usage || usage.Time > scope.Now + Times.MaxLead;
        Invalid.ThrowIf(isFar, "time", "must be at most 35 days old, and at most five minutes ahead");
        CheckMetered(scope.Catalog, usage.Resources);
        scope.Catalog.CheckStrictLabels(usage.Resources, usage.Labels);
        foreach (var (name, _) in usage.Resources)
        {
            scope.Catalog.Resources[name]?.CheckLabels(usage.Labels);
        }
    }
}
