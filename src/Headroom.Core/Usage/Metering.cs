namespace Headroom.Core.Usage;

/// <summary>May this scope use this, now?</summary>
public static class Metering
{
    /// <summary>How long ids are kept, and so how late usage may be.</summary>
    public static readonly Duration Memory = Duration.FromDays(35);

    /// <summary>How far ahead a caller's clock may be.</summary>
    public static readonly Duration MaxLead = Duration.FromMinutes(5);

    public static UsageDecision Decide(ScopeNode scope, UsageEvent usage)
    {
        Validate(scope, usage);
        if (scope.Records.Get(Tables.Receipts, scope.Key(usage.Id)) is { } receipt)
        {
            return receipt == new Receipt(receipt.Time, usage.Resources, usage.Labels, usage.Offering, usage.Time)
                ? new(scope, usage, null, default)
                : throw Refusal.Conflict($"Usage {usage.Id} was already recorded with other content.").AsException();
        }

        var impact = ImpactOf(scope, usage);
        return new(scope, usage, impact, usage.Enforce ? Judge(scope, usage, impact) : default);
    }

    /// <summary>Records the real amounts, above the estimate too, and releases the whole claim. Settling again changes nothing.</summary>
    public static (Map<Amount> Recorded, bool IsDuplicate) Settle(ScopeNode scope, string id, Map<Amount> resources)
    {
        var claim = scope.Claim(id);
        var hold = claim is null
            ? scope.Records.Get(Tables.EndedHolds, scope.Key(id))
            : new EndedHold(scope.Now, claim.Labels, claim.Offering, Settled: null);
        if (hold is null || hold.Time < scope.Now - Memory)
        {
            throw Refusal.NotFound("claim", id).AsException();
        }

        if (hold.Settled is { } settled)
        {
            return (settled, true);
        }

        if (claim is { Phase: Phase.Pending })
        {
            throw Refusal.Conflict($"Claim {id} is still waiting, so there is nothing to settle.").AsException();
        }

        // An expired hold does not keep its offering from being deleted.
        var offering = hold.Offering is { } name && scope.Catalog.Offerings.Has(name) ? name : null;
        var usage = new UsageEvent(id, resources) { Labels = hold.Labels, Offering = offering, Enforce = false };
        Validate(scope, usage);

        // The estimate and the real amounts change places in one step, so that no alert sees both or neither.
        var impact = ImpactOf(scope, usage);
        if (claim is not null)
        {
            impact.Add(scope.NodesFor(claim.Offering), claim, -1);
        }

        Record(scope, usage, impact, settles: true);
        ClaimRows.Replace(scope, id, claim, null);
        scope.Records.Set(Tables.Releases, scope.Key(id), new Release(scope.Now));
        scope.Records.Set(Tables.EndedHolds, scope.Key(id), hold with { Time = scope.Now, Settled = resources });
        return (resources, false);
    }

    internal static void Record(ScopeNode scope, UsageEvent usage, Impact impact, bool settles)
    {
        impact.Apply();
        Charging.Record(scope, usage, settles ? usage.Id : null);
        scope.Audit(settles ? "claim.settle" : "usage.record", usage.Id, usage.Resources);
        foreach (var listener in scope.Platform.Settings.Listeners)
        {
            listener.Recorded(scope, usage, usage.Time ?? scope.Now);
        }

        Readings.Note(scope, usage);
    }

    private static Verdict Judge(ScopeNode scope, UsageEvent usage, Impact impact)
    {
        var quotas = Quotas.Check(scope.Organization, impact);
        var refusal = quotas.Refusal
            ?? Solvency.Refuse(scope.Organization.Account, usage)
            ?? Blocks.Refuse(scope.NodesFor(usage.Offering), PolicyAction.BlockNew);
        return refusal is null ? quotas : new(refusal);
    }

    internal static Impact ImpactOf(ScopeNode scope, UsageEvent usage)
    {
        var impact = new Impact();
        foreach (var node in scope.NodesFor(usage.Offering))
        {
            foreach (var (name, amount) in usage.Resources)
            {
                impact.Add(node, scope.Catalog.Resource(name), usage.Labels, new(amount, default), usage.Time ?? scope.Now);
            }
        }

        return impact;
    }

    private static void Validate(ScopeNode scope, UsageEvent usage)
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

        if (usage.Time is { } time)
        {
            var isNear = scope.Now - Memory <= time && time <= scope.Now + MaxLead;
            Invalid.ThrowIf(usage.Enforce, "time", "may be given only with enforce: false");
            Invalid.ThrowIf(!isNear, "time", "must be at most 35 days old, and at most five minutes ahead");
        }

        foreach (var (name, _) in usage.Resources)
        {
            if (scope.Catalog.Resources[name] is { IsMetered: false } resource)
            {
                var fault = $"is of type {resource.Type.Word()}; usage names metered resources";
                throw Refusal.Invalid($"resources.{name}", fault).AsException();
            }

            scope.Catalog.Resources[name]?.CheckLabels(usage.Labels);
        }
    }
}
