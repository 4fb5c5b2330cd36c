using Headroom.Core.Alerts;
using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Claims;
using Headroom.Core.Counters;
using Headroom.Core.Edits;
using Headroom.Core.Limits;
using Headroom.Core.Plans;
using Headroom.Core.Policies;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Time;

/// <summary>Fires the timers that are due, in order of time and kind.</summary>
internal static class DueTimers
{
    private const int Page = 64;

    // A timer is a few rows: its own, and those of what it is about.
    private const int StepsPerTimer = 3;

    public static void FireUntil(Organization organization, Instant until)
    {
        var (records, account) = (organization.Records, default(Account));
        while (records.Get(NextDue.Table) is { Due: var due } && due <= until)
        {
            organization.Platform.Turn.Step();
            organization.Now = due;
            Bookkeeping.DoWhatIsDue(account ??= organization.Account);
            if (!FireAll(organization, due))
            {
                return;
            }

            var next = records.Scan(StoredTimer.Table, new(due.Key(), null)).Select(row => row.Record).FirstOrDefault();
            records.Set(NextDue.Table, "", next is null ? null : new NextDue(next.Due));
            Bookkeeping.Schedule(account);
            BalanceCheck.Run(account);
            organization.Platform.Turn.NoteProgress();
        }
    }

    /// <summary>The offerings have no time of their own: all their work is done at the platform's.</summary>
    public static void FireOnOfferings(Platform platform, Action<Organization> catchUp)
    {
        var records = platform.UseOfferings().Records;
        records.Set(NextDue.Table, "", null);
        try
        {
            FireOfferingTimers(platform, records);
            PolicyReviews.Offerings(platform).ForEach(PolicyCounts.Review);
            FireOfferingTimers(platform, records);
            Admission.AdmitOnOfferings(platform, catchUp);
        }
        catch (TurnEndedException)
        {
            Timers.WakeBy(records, platform.Now);
            throw;
        }

        if (records.Scan(OfferingNotice.Table).Any())
        {
            Timers.WakeBy(records, platform.Now);
        }
    }

    /// <summary>Of the timers of an organization that was deleted, only those that remove its rows still have work.</summary>
    public static void FireLeftBehind(Platform platform, IRecords records)
    {
        foreach (var (_, timer) in records.Scan(StoredTimer.Table))
        {
            platform.Turn.Step();
            if (timer.Kind == TimerKind.RemoveRows)
            {
                ScopeRows.RemoveLeftOf(records, timer.Subject!, platform.Turn);
            }

            Timers.Cancel(records, timer);
        }

        records.Set(NextDue.Table, "", null);
    }

    // False if the organization's waiting claims must wait for an offering's queue, which is what has opened it.
    private static bool FireAll(Organization organization, Instant due)
    {
        var (records, range) = (organization.Records, KeyRange.Prefix(due.Key()));
        while (records.Scan(StoredTimer.Table, range).Take(Page).ToList() is [_, ..] page)
        {
            organization.FirstNewTimer = null;
            foreach (var (key, _) in page)
            {
                // A timer may cancel a later one, or set one that comes before it.
                if (organization.FirstNewTimer is { } first && KeyOrder.Compare(first, key) < 0)
                {
                    break;
                }

                range = range with { From = key };
                if (records.Get(StoredTimer.Table, key) is { } timer && !FireOnce(organization, timer))
                {
                    return false;
                }
            }

            range = KeyOrder.Compare(organization.FirstNewTimer ?? range.From, range.From) < 0
                ? range with { From = organization.FirstNewTimer }
                : range;
        }

        return true;
    }

    private static bool FireOnce(Organization organization, StoredTimer timer)
    {
        var platform = organization.Platform;
        platform.Turn.Step(StepsPerTimer);
        Timers.Cancel(organization.Records, timer);
        StoredTimer? rest;
        try
        {
            rest = Fire(organization, timer);
        }
        catch (TurnEndedException)
        {
            // Work that has a cursor has stored its timer again already.
            Timers.Set(organization, organization.Records.Get(StoredTimer.Table, timer.Key) ?? timer);
            throw;
        }

        if (rest is null)
        {
            platform.Turn.NoteProgress();
            return true;
        }

        // The rest of the queue is tried together with the offering's, at the platform's time, and so after all other timers.
        Timers.Set(organization, rest with { Due = platform.Now });
        if (timer.Due == platform.Now && !platform.UseOfferings().IsCatchingUp && !platform.Turn.IsExtended)
        {
            throw platform.UseOfferings().Wait();
        }

        return timer.Due < platform.Now;
    }

    // Gives a timer for what is left of the work, if that has to wait.
    private static StoredTimer? Fire(Organization organization, StoredTimer timer)
    {
        switch (timer.Kind, organization.Find(timer.Scope))
        {
            case (TimerKind.RaiseAlert, _):
                OwnerAlerts.Continue(organization, timer);
                break;
            case (TimerKind.RecountPolicy, { } scope):
                PolicyRecount.Run(scope, timer.Subject!);
                break;
            case (TimerKind.ReviewPolicies, _):
                PolicyReviews.Run(organization, timer);
                break;
            case (TimerKind.Review, { } scope):
                Review(scope);
                break;
            case (TimerKind.Expiry, { } scope):
                ClaimDecisions.Expire(scope, timer.Subject!);
                break;
            case (TimerKind.Policy, { } scope):
                PolicyCounts.Review(scope);
                break;
            case (TimerKind.RecountHours, _):
                HourlyRecount.Run(organization, timer);
                break;
            case (TimerKind.Threshold, { } scope):
                Thresholds.Check(scope, timer.Subject!);
                break;
            case (TimerKind.AdmitWaiting, _):
                return Admission.AdmitIn(organization, timer);
            case (TimerKind.RemoveRows, _):
                ScopeRows.RemoveLeftOf(organization.Records, timer.Subject!, organization.Platform.Turn);
                break;
        }

        return null;
    }

    // What follows when a scope's limits may have changed.
    private static void Review(ScopeNode scope)
    {
        if (scope.Parent is null)
        {
            Subscriptions.Advance(scope.Organization);
        }

        GrantEdits.FollowReserves(scope);
        Thresholds.Review(scope);
        Timers.AdmitWaiting(scope);
        if (Grants.NextChange(scope) is { } next)
        {
            Timers.Set(scope.Organization, new(next, TimerKind.Review, scope.Path));
        }
    }

    private static void FireOfferingTimers(Platform platform, IRecords records)
    {
        var timers = records.Scan(StoredTimer.Table).Select(row => row.Record).OrderBy(timer => timer.Rank).ToList();
        foreach (var timer in timers)
        {
            platform.Turn.Step(StepsPerTimer);
            switch (timer.Kind, OfferingNode.Open(platform, timer.Offering!))
            {
                case (TimerKind.Reprice, { } offering):
                    PolicyCounts.Reprice(offering);
                    break;
                case (TimerKind.RecountPolicy, { } offering):
                    PolicyRecount.Run(offering, timer.Subject!);
                    break;
            }

            Timers.Cancel(records, timer);
        }
    }
}
