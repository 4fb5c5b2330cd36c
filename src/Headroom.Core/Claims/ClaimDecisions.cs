using Headroom.Core.Audit;
using Headroom.Core.Billing;
using Headroom.Core.Budgets;
using Headroom.Core.Changes;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Policies;
using Headroom.Core.Quotas;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Claims;

/// <summary>A claim as it is asked for. With <paramref name="TtlSeconds"/> it is a hold.</summary>
public sealed record ClaimOrder(string Id, Claim Content, long? TtlSeconds = null, bool Wait = false);

/// <summary>A claim that is to replace another, with the counters that this touches.</summary>
public sealed record ClaimChange(ScopeNode Scope, string Id, Claim? Previous, Claim Claim, CounterChanges Counters)
{
    /// <summary>Works out what the claim adds to counted resources, and brings the counters that it touches up to date.</summary>
    internal static ClaimChange Load(ScopeNode scope, string id, Claim? previous, Claim claim)
    {
        claim = Counting.WithCounts(scope.Organization, claim, previous);
        var counters = CounterChanges.Load(scope, previous, claim);
        HoldRevaluation.Apply(scope.Organization, counters, [previous], [claim]);
        return new(scope, id, previous, claim, counters);
    }

    /// <summary>Stores the claim, and does all that follows from it.</summary>
    public void Apply(string action = "claim.put", string? actor = null)
    {
        Consequences.OfCounts(Counters);
        ClaimRows.Replace(Scope, Id, Previous, Claim);
        Consequences.OfClaim(Scope, Id, Previous, Claim);
        Scope.Audit(action, Id, Claim.Resources, Claim.Phase == Phase.Granted ? null : Claim.Phase.Word(), actor);
    }
}

/// <summary>May this scope hold this, now? A claim is loaded, decided and applied, and only the last of these stores it.</summary>
public static class ClaimDecisions
{
    /// <summary>Reads the claim that the order replaces, and brings the counters that it touches up to date.</summary>
    public static ClaimChange Load(ScopeNode scope, ClaimOrder order)
    {
        var previous = scope.FindClaim(order.Id);
        Validate(scope.Catalog, order, previous);
        var claim = Draft(scope, order, previous);
        CheckRegistered(scope.Catalog, claim);
        return ClaimChange.Load(scope, order.Id, previous, claim);
    }

    /// <summary>Gives the verdict, and the change to apply if it passes. It changes nothing.</summary>
    public static (Verdict Verdict, ClaimChange Change) Decide(ClaimChange change, ClaimOrder order)
    {
        var verdict = Judge(change);
        return order.Wait && WaitingQueue.Takes(change.Scope, change.Previous, verdict.Refusal)
            ? (default, change with { Claim = WaitingQueue.AsPending(change.Claim, order.TtlSeconds, change.Previous), Counters = new() })
            : (verdict, change);
    }

    /// <summary>Always passes, however often.</summary>
    public static void Release(ScopeNode scope, string id, string action = "claim.release", string? actor = null)
    {
        if (scope.FindClaim(id) is { } claim)
        {
            Consequences.OfCounts(CounterChanges.Load(scope, claim, null));
            ClaimRows.Replace(scope, id, claim, null);
            Consequences.OfClaim(scope, id, claim, null);
            scope.Audit(action, id, claim.Resources, actor: actor);
            if (claim.Phase == Phase.Held)
            {
                EndedHolds.Store(scope, id, EndedHolds.Of(scope, claim));
            }
        }

        scope.Records.Set(State.Release.Table, scope.Key(id), new Release(scope.Now));
    }

    internal static void Expire(ScopeNode scope, string id)
    {
        if (scope.FindClaim(id) is { } hold && hold.ExpiresAt <= scope.Now)
        {
            Release(scope, id, "claim.expire", Caller.System.Name);
        }
    }

    internal static Verdict Judge(ClaimChange change)
    {
        var (scope, _, previous, claim, counters) = change;
        var counted = previous is { Phase: not Phase.Pending } ? previous : null;
        var quotas = QuotaCheck.Check(scope.Organization, counters);
        var refusal = RefuseOrder(scope.Catalog, counted, claim)
            ?? quotas.Refusal
            ?? CreditCheck.Refuse(scope.Organization.Account, counters, [counted], [claim])
            ?? PolicyCheck.Refuse(scope, counted, claim, counters);
        return refusal is null ? quotas : new(refusal);
    }

    internal static Claim Draft(ScopeNode scope, ClaimOrder order, Claim? previous)
    {
        var now = scope.Now;
        if (order.TtlSeconds is not { } ttl)
        {
            var unchanged = previous is { Phase: Phase.Granted } && previous.HoldsSameAs(order.Content);
            return order.Content with { Written = now, Since = unchanged ? previous!.Since : now };
        }

        if (previous is { Phase: Phase.Granted })
        {
            throw Refusal.Conflict($"Claim {order.Id} is granted, and can't become a hold again.").AsException();
        }

        var since = previous is { Phase: Phase.Held } ? previous.Since : now;
        var end = Instant.Min(now + Duration.FromSeconds(Math.Min(ttl, int.MaxValue)), since + scope.Platform.Settings.MaxHold);
        return order.Content with { Phase = Phase.Held, Written = now, Since = since, ExpiresAt = end };
    }

    internal static void Validate(Catalog catalog, ClaimOrder order, Claim? previous)
    {
        if (order.TtlSeconds < 1)
        {
            throw Refusal.Invalid("ttlSeconds", "must be at least 1").AsException();
        }

        var keepsLabels = previous?.Labels.Equals(order.Content.Labels) == true;
        foreach (var (name, amount) in order.Content.Resources)
        {
            var fault = catalog.Resources[name] switch
            {
                { IsProjects: true } => "is counted by making projects, not by claims",
                { IsCounted: true } => "is counted from other resources; name those",
                { Type: ResourceType.Feature } => "is a feature, which is checked and not claimed",
                { IsMetered: true } when order.TtlSeconds is null => "is metered: record usage, or reserve an estimate with ttlSeconds",
                _ => null,
            };
            if (fault is not null)
            {
                throw Refusal.Invalid($"resources.{name}", fault).AsException();
            }

            // A claim from before a label became required or unknown can still be repeated, confirmed and shrunk.
            if (!(keepsLabels && previous!.Resources.Has(name) && amount <= previous.Resources[name]))
            {
                catalog.Resources[name]?.CheckLabels(order.Content.Labels);
                catalog.CheckStrictLabels(order.Content.Resources, order.Content.Labels);
            }
        }
    }

    internal static void CheckRegistered(Catalog catalog, Claim claim)
    {
        foreach (var (name, _) in claim.Resources)
        {
            catalog.Resource(name);
        }

        if (claim.Offering is { } offering)
        {
            catalog.Offering(offering);
        }
    }

    private static Refusal? RefuseOrder(Catalog catalog, Claim? counted, Claim claim) => claim.Offering is { } name
        ? catalog.Offering(name).RefuseOrder(claim.Resources, counted?.Offering == name ? counted.Resources : null, catalog.Resources)
        : null;
}
