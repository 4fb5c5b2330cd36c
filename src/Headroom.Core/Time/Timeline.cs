using Headroom.Core.Billing;
using Headroom.Core.Claims;
using Headroom.Core.Plans;
using Headroom.Core.Policies;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Time;

/// <summary>
/// Time passing. An organization catches up whenever it is opened, with each thing done at the time it was due, so no answer
/// depends on how promptly a timer fired. Any of it may end the turn, and then goes on where it was in the next.
/// </summary>
public sealed class Timeline : ITimeline
{
    private static readonly List<Organization> None = [];

    public static Timeline Instance { get; } = new();

    /// <summary>Does what a command's changes have made due. The engine calls it after each command, and before the answer.</summary>
    public static void FinishCommand(Platform platform)
    {
        platform.Turn.IsExtended = false;
        for (var isDone = false; !isDone;)
        {
            isDone = true;
            if (platform.Offerings is { IsAwaited: true })
            {
                Instance.CatchUpOfferings(platform);
            }

            foreach (var organization in Unfinished(platform))
            {
                isDone = false;
                Finish(organization);
            }
        }

        if (platform.Offerings is { HasNotices: true })
        {
            BeginNotices(platform);
        }
    }

    /// <summary>Does all that is due under one root, whether or not it is that of an organization which exists.</summary>
    public static void CatchUp(Platform platform, string root)
    {
        if (root == Roots.Offerings)
        {
            platform.UseOfferings().IsAwaited = true;
            Instance.CatchUpOfferings(platform);
            PolicyAlerts.SendNotices(platform);
            Instance.CatchUpOfferings(platform);
        }
        else if (ScopePath.TryParse(root) is { } name && platform.Open(name) is null)
        {
            DueTimers.FireLeftBehind(platform, platform.State.Root(root));
        }
    }

    public void CatchUp(Organization organization)
    {
        var catalog = organization.Catalog;
        if (AccountUpgrade.IsNeeded(organization))
        {
            AccountUpgrade.Run(organization.Account);
        }

        try
        {
            PolicyReviews.Reprice(organization);
            if (organization.State.Reviewed != catalog.Revision)
            {
                FollowCatalog(organization);
            }

            DueTimers.FireUntil(organization, organization.Platform.Now);
            organization.Now = organization.Platform.Now;
        }
        catch (TurnEndedException)
        {
            // Someone has to go on with it, even if no request does.
            Timers.WakeBy(organization.Records, organization.Platform.Now);
            throw;
        }
    }

    public void CatchUpOfferings(Platform platform)
    {
        var offerings = platform.UseOfferings();
        if (offerings.Records.Get(NextDue.Table)?.Due <= platform.Now)
        {
            (offerings.IsAwaited, offerings.IsCatchingUp) = (true, true);
            try
            {
                DueTimers.FireOnOfferings(platform, CatchUp);
            }
            finally
            {
                offerings.IsCatchingUp = false;
            }
        }

        offerings.MarkCaughtUp();
    }

    private static List<Organization> Unfinished(Platform platform)
    {
        List<Organization>? unfinished = null;
        foreach (var organization in platform.Loaded)
        {
            var isDue = organization.IsOpen && organization.Records.Get(NextDue.Table)?.Due <= platform.Now;
            if (isDue || (organization is { IsOpen: true, IsDeleted: false } && BalanceCheck.IsNeeded(organization)))
            {
                (unfinished ??= []).Add(organization);
            }
        }

        return unfinished ?? None;
    }

    private static void Finish(Organization organization)
    {
        if (organization.IsDeleted)
        {
            DueTimers.FireLeftBehind(organization.Platform, organization.Records);
        }
        else if (organization.Records.Get(NextDue.Table)?.Due <= organization.Platform.Now)
        {
            Instance.CatchUp(organization);
        }
        else
        {
            BalanceCheck.Run(organization.Account);
        }
    }

    // The command tells as many organizations as its turn allows, and does not wait for the rest.
    private static void BeginNotices(Platform platform)
    {
        platform.Offerings!.HasNotices = false;
        try
        {
            PolicyAlerts.SendNotices(platform);
        }
        catch (TurnEndedException)
        {
            Timers.WakeBy(platform.Offerings.Records, platform.Now);
        }
    }

    private static void FollowCatalog(Organization organization)
    {
        var catalog = organization.Catalog;
        HourlyRecount.Schedule(organization);
        FollowPriceEdits(organization);
        DueTimers.FireUntil(organization, catalog.ChangedAt);
        organization.Now = catalog.ChangedAt;
        organization.State = organization.State with { Reviewed = catalog.Revision };
        Subscriptions.Review(organization);
    }

    // Each edit of a plan's or an add-on's price reaches the invoice at the time that it was made.
    private static void FollowPriceEdits(Organization organization)
    {
        var reviewed = organization.State.Reviewed;
        foreach (var former in organization.Catalog.FormerPrices.Where(former => former.Revision > reviewed))
        {
            DueTimers.FireUntil(organization, former.Until);
            organization.Now = former.Until;
            var concerns = organization.Subscription is { } subscription && former.IsOfAny(subscription.Plan, subscription.Addons);

            // What was free stays so for the rest of the period, which only an open account remembers.
            if (concerns && organization.Subscription!.IsBilled && organization.Catalog.HasPrices)
            {
                organization.Account.Open();
            }

            organization.State = organization.State with { Reviewed = former.Revision };
            if (concerns)
            {
                Subscriptions.Review(organization);
            }
        }
    }
}
