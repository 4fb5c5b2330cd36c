using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Claims;

/// <summary>An entry in a queue of waiting claims.</summary>
public sealed record Waiter(ScopePath Scope, string Id, Claim Claim)
{
    /// <summary>In order of arrival: under the organization, and for an offering's also under the offerings' root.</summary>
    public static Table<Waiter> Table { get; } = new(41);
}

/// <summary>The queues of claims that wait for room: one for each organization, and one for each offering.</summary>
internal static class WaitingQueue
{
    /// <summary>Only a claim that holds nothing yet can wait, and only for room.</summary>
    public static bool Takes(ScopeNode scope, Claim? previous, Refusal? refusal)
    {
        var lacksRoom = refusal?.Code is RefusalCode.QuotaExceeded or RefusalCode.SubscriptionInactive;
        if (!lacksRoom || previous is { Phase: not Phase.Pending })
        {
            return false;
        }

        var waiting = scope.Organization.Root.ReadCounters().Waiting + (previous is null ? 1 : 0);
        Sizes.Check(waiting, Sizes.WaitingPerOrganization, "wait", "waiting claims in one organization");
        return true;
    }

    /// <summary>The claim as it waits. One that is stated again keeps its place.</summary>
    public static Claim AsPending(Claim claim, long? ttlSeconds, Claim? previous) =>
        claim with
        {
            Phase = Phase.Pending,
            ExpiresAt = null,
            TtlSeconds = ttlSeconds,
            Ticket = previous?.Ticket,
            Counted = null,
            Quoted = null,
            Hourly = null,
        };

    /// <summary>Gives the claim with its ticket.</summary>
    public static Claim Add(ScopeNode scope, string id, Claim claim)
    {
        claim = claim with { Ticket = claim.Ticket ?? NewTicket(scope, claim) };
        Store(scope, claim, new Waiter(scope.Path, id, claim));
        ScheduleRetry(scope, claim);
        return claim;
    }

    public static void Remove(ScopeNode scope, Claim claim) => Store(scope, claim, null);

    /// <summary>An organization's queue, from after a ticket on.</summary>
    public static IEnumerable<(string Ticket, Waiter Waiter)> Scan(Organization organization, string? after = null) =>
        organization.Records.Scan(Waiter.Table, default(KeyRange).After(after));

    /// <summary>An offering's queue, from after a ticket on.</summary>
    public static IEnumerable<Waiter> Scan(OfferingNode offering, string? after) => offering.Records
        .Scan(Waiter.Table, KeyRange.Prefix(KeyOf(offering, "")).After(after is null ? null : KeyOf(offering, after)))
        .Select(row => row.Record);

    /// <summary>Has a claim tried again when time alone may next let it pass: a period ends, or a price changes.</summary>
    public static void ScheduleRetry(ScopeNode scope, Claim claim)
    {
        var resets = from name in claim.Resources.Keys
                     from resource in scope.Catalog.CountsOf(name).Select(each => each.Counted).Append(scope.Catalog.Resource(name))
                     let period = resource.Period
                     where period is not null
                     from node in scope.NodesFor(claim.Offering)
                     select node.PeriodAt(period.Value, scope.Now).ResetsAt;
        var organization = scope.Organization;
        if (Times.Sooner(resets.Min(), organization.HasTariffs ? NextPriceChange(organization) : null) is { } time)
        {
            Timers.Set(organization, new(time, TimerKind.Review, organization.Name));
        }
    }

    // A tariff begins or ends, a month of another length begins, or tiers start afresh with the billing period.
    private static Instant NextPriceChange(Organization organization)
    {
        var (root, now) = (organization.Root, organization.Now);
        var periodEnd = Instant.Min(root.PeriodAt(PeriodKind.Month, now).End, root.PeriodAt(PeriodKind.Billing, now).End);
        return Instant.Min(organization.Pricing.NextChange(now), periodEnd);
    }

    // Between organizations that ask within one instant, the offerings' own sequence says who was first.
    private static string NewTicket(ScopeNode scope, Claim claim)
    {
        var organization = scope.Organization;
        if (claim.Offering is not null)
        {
            var number = scope.Platform.UseOfferings().NextNumber(organization.State.Sequence);
            organization.State = organization.State with { Sequence = number - 1 };
        }

        return organization.NextKey() + scope.Id;
    }

    private static void Store(ScopeNode scope, Claim claim, Waiter? waiter)
    {
        Store(scope.Organization.Root, claim.Ticket!, waiter);
        if (claim.Offering is { } name)
        {
            var offering = new OfferingNode(scope.Platform, scope.Catalog.Offering(name));
            Store(offering, KeyOf(offering, claim.Ticket!), waiter);
        }
    }

    private static void Store(Node node, string key, Waiter? waiter)
    {
        node.Records.Set(Waiter.Table, key, waiter);
        var counters = node.ReadCounters();
        node.StoreCounters(counters with { Waiting = counters.Waiting + (waiter is null ? -1 : 1) });
    }

    private static string KeyOf(OfferingNode offering, string ticket) => $"{offering.Id}/{ticket}";
}
