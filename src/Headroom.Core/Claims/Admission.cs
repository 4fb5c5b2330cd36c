using Headroom.Core.Alerts;
using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Claims;

/// <summary>
/// Tries waiting claims, oldest first, and grants each that fits. A long queue takes several turns. Until it is through, the
/// organization or the offering decides nothing else, so no newer request takes the room.
/// </summary>
internal static class Admission
{
    private const int Page = 64;

    /// <summary>
    /// Goes through an organization's queue. It stops at a claim on an offering whose own queue has not come that far, since
    /// another organization may have an older claim to that room. It then gives the timer that goes on from there.
    /// </summary>
    public static StoredTimer? AdmitIn(Organization organization, StoredTimer timer)
    {
        var (platform, last, isStopped) = (organization.Platform, timer.After, false);
        bool MayTry(Claim claim) => !(isStopped = claim.Offering is { } name
            && platform.UseOfferings().Records.Get(FreedOfferings.Table) is { } freed
            && freed.Names.Contains(name)
            && string.CompareOrdinal(freed.After, claim.Ticket) < 0);

        platform.Turn.Each(
            timer.After,
            after => WaitingQueue.Scan(organization, after).TakeWhile(row => MayTry(row.Waiter.Claim)),
            waiter =>
            {
                Try(organization.Find(waiter.Scope)!, waiter.Id, waiter.Claim);
                last = waiter.Claim.Ticket;
            },
            after => Timers.Set(organization, timer with { After = after }));
        return isStopped ? timer with { After = last } : null;
    }

    /// <summary>Goes through the queues of all offerings on which room has appeared, as one queue.</summary>
    public static void AdmitOnOfferings(Platform platform, Action<Organization> catchUp)
    {
        var records = platform.UseOfferings().Records;
        while (records.Get(FreedOfferings.Table) is { } freed)
        {
            var next = NextWaiters(platform, freed);
            if (next.Count == 0)
            {
                records.Set(FreedOfferings.Table, "", null);
            }

            foreach (var waiter in next)
            {
                platform.Turn.Step(platform.Load(waiter.Scope.Organization)!.IsOpen ? 2 : Turn.StepsPerOrganization);
                platform.TryFor(waiter.Scope.Organization, () =>
                {
                    // Its organization's older claims go first. Catching up may also end a hold, which starts the queue over.
                    catchUp(platform.Open(waiter.Scope.Organization)!);
                    var scope = platform.Find(waiter.Scope)!;
                    if (ReferenceEquals(records.Get(FreedOfferings.Table), freed)
                        && scope.FindClaim(waiter.Id) is { Phase: Phase.Pending } claim)
                    {
                        Try(scope, waiter.Id, claim);
                    }
                });
                platform.Turn.NoteProgress();
                if (!ReferenceEquals(records.Get(FreedOfferings.Table), freed))
                {
                    break;
                }

                records.Set(FreedOfferings.Table, "", freed = freed with { After = waiter.Claim.Ticket });
            }
        }
    }

    private static List<Waiter> NextWaiters(Platform platform, FreedOfferings freed) =>
    [
        .. freed.Names.Select(name => platform.Catalog.Offerings[name])
            .OfType<Offering>()
            .SelectMany(offering => WaitingQueue.Scan(new OfferingNode(platform, offering), freed.After).Take(Page))
            .OrderBy(waiter => waiter.Claim.Ticket, StringComparer.Ordinal)
            .Take(Page),
    ];

    private static void Try(ScopeNode scope, string id, Claim waiting)
    {
        var content = waiting with { Phase = Phase.Granted, TtlSeconds = null, Ticket = null };
        var claim = ClaimDecisions.Draft(scope, new ClaimOrder(id, content, waiting.TtlSeconds), waiting);
        var change = ClaimChange.Load(scope, id, waiting, claim);
        if (ClaimDecisions.Judge(change).Refusal is null)
        {
            change.Apply("claim.grant", Caller.System.Name);
            scope.Alert(AlertTypes.ClaimGranted, ("claim", id), ("owner", claim.Owner));
            return;
        }

        WaitingQueue.ScheduleRetry(scope, waiting);
    }
}
