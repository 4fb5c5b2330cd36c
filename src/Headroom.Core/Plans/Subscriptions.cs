using Headroom.Core.Alerts;
using Headroom.Core.Audit;
using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Changes;
using Headroom.Core.Definitions;
using Headroom.Core.Policies;
using Headroom.Core.Quotas;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Plans;

/// <summary>The subscription lifecycle.</summary>
public static class Subscriptions
{
    public const int MaxQuantity = 1_000_000;

    private static readonly Duration TrialNotice = Duration.FromDays(3);

    /// <summary>
    /// Omitted, the status and anchor keep what is stored, else are active and now. A trial keeps its end, and a new one lasts for
    /// its plan's days.
    /// </summary>
    public static Change Put(
        Organization organization, string plan, SubscriptionStatus? status, Map<int> addons, Instant? anchor, Instant? trialEndsAt = null)
    {
        var old = organization.Subscription;
        var next = Propose(organization, plan, addons) with
        {
            Status = status ?? old?.Status ?? SubscriptionStatus.Active,
            Anchor = anchor ?? old?.Anchor ?? organization.Now,
            EndsAt = status is null ? old?.EndsAt : null,
            IsCanceledTrial = old is { IsTrial: true },
            TrialEndsAt = trialEndsAt ?? (old is { IsTrial: true } ? old.TrialEndsAt : UsualTrialEnd(organization, plan)),
        };
        Store(organization, next, organization.Platform.Caller.Name);
        if (old is null)
        {
            return Change.Created;
        }

        return organization.Subscription == old ? Change.Unchanged : Change.Updated;
    }

    /// <summary>Refuses an end of trial that a caller states for a subscription of this status, if it would have no effect.</summary>
    public static void CheckTrialEnd(Organization organization, SubscriptionStatus? status, Instant end)
    {
        var old = organization.Subscription;
        Invalid.ThrowIf(!IsTrial(status ?? old?.Status, old), "trialEndsAt", "needs the status trialing");
        Invalid.ThrowIf(end <= organization.Now, "trialEndsAt", "must be in the future");
    }

    /// <summary>An active subscription to this plan, checked but not stored.</summary>
    internal static Subscription Propose(Organization organization, string plan, Map<int> addons)
    {
        var catalog = organization.Catalog;
        foreach (var (name, quantity) in addons)
        {
            Invalid.ThrowIf(quantity is < 1 or > MaxQuantity, "addons", $"the quantity of {name} must be 1 to {MaxQuantity}");
        }

        if (!catalog.Plans.Has(plan))
        {
            throw Refusal.Unregistered("plan", plan, "plan").AsException();
        }

        if (addons.Keys.FirstOrDefault(name => !catalog.Addons.Has(name)) is { } unknown)
        {
            throw Refusal.Unregistered("add-on", unknown, "addons").AsException();
        }

        return new(plan, SubscriptionStatus.Active, addons, organization.Subscription?.Anchor ?? organization.Now);
    }

    /// <summary>The limits that the organization would be over on another plan.</summary>
    public static Seq<Violation> Overflow(Organization organization, string plan, Map<int> addons)
    {
        var (root, stored) = (organization.Root, organization.Root.Scope);
        root.Scope = stored with { Subscription = Propose(organization, plan, addons) };
        var over = QuotaView.ScanOverflows(root).ToSeq();
        root.Scope = stored;
        return over;
    }

    /// <summary>Returns the organization to the default plan.</summary>
    public static void Delete(Organization organization)
    {
        if (organization.Subscription is { } old)
        {
            Replace(organization, old, null, organization.Platform.Caller.Name);
        }
    }

    /// <summary>Stores what a payment provider states. <paramref name="addons"/> include those that an operator has assigned.</summary>
    internal static void Follow(Organization organization, PaidSubscription paid, Map<int> addons)
    {
        var (old, now, actor) = (organization.Subscription, organization.Now, organization.Platform.Caller.Name);
        var next = Propose(organization, paid.Plan, addons);
        if ((paid.HasEnded || paid.EndsAt <= now) && organization.Catalog.Plans[paid.Plan]!.Fallback is { } fallback)
        {
            // A cancellation takes effect here on time, and the provider's word of it must not start the fallback again.
            if (old is not { IsOnFloor: false } || old.Plan != fallback)
            {
                Store(organization, next.Ended(organization.Catalog, now), actor);
            }

            return;
        }

        // A subscription that was canceled when its grace period ran out does not go back to being suspended.
        var hasLapsed = paid.Status == SubscriptionStatus.Suspended && old?.Status == SubscriptionStatus.Canceled;
        next = next with
        {
            Status = hasLapsed ? SubscriptionStatus.Canceled : paid.Status,
            Anchor = paid.Anchor ?? next.Anchor,
            EndsAt = paid.EndsAt,
            TrialEndsAt = paid.TrialEndsAt,
            IsCanceledTrial = paid.TrialEndsAt > now,
        };
        Store(organization, next, actor);
    }

    /// <summary>Has a trial end by itself, once there is no payment provider to say what follows it.</summary>
    internal static void LetTrialEnd(Organization organization)
    {
        if (organization.Subscription is { Status: SubscriptionStatus.Trialing } trial)
        {
            Store(organization, trial, organization.Platform.Caller.Name);
        }
    }

    /// <summary>Makes the move that time has brought, or raises the alert before it, if either is due.</summary>
    internal static void Advance(Organization organization)
    {
        if (organization.Subscription is { } current && current.ChangesAt <= organization.Now)
        {
            var next = current.IsOnFloor
                ? current with { Status = SubscriptionStatus.Canceled }
                : current.Ended(organization.Catalog, organization.Now);
            Store(organization, next, Caller.System.Name);
        }
        else if (organization.Subscription is { IsCanceledTrial: true } canceled && canceled.TrialEndsAt <= organization.Now)
        {
            // Its cancellation takes effect later, and the provider charges for the time until then.
            Store(organization, canceled with { IsCanceledTrial = false }, Caller.System.Name);
        }
        else if (organization.Subscription is { IsTrialEndAnnounced: false, TrialEndsAt: { } end } trial)
        {
            AnnounceTrialEnd(organization, trial, end);
        }
    }

    /// <summary>Brings the limits, the invoice and the policies in line with a subscription whose terms may have changed.</summary>
    internal static void Review(Organization organization)
    {
        Bookkeeping.Review(organization.Account);
        PolicyReviews.Schedule(organization);
        Timers.SetNow(organization.Root, TimerKind.Review);
    }

    private static bool IsTrial(SubscriptionStatus? status, Subscription? old) =>
        status == SubscriptionStatus.Trialing || (status == SubscriptionStatus.Canceling && old?.IsTrial == true);

    // Such a trial lasts until the provider says whether it was paid for, which is a little after its end.
    private static bool IsProvidersTrial(Organization organization, Instant end) =>
        organization.Records.Get(Payer.Table, organization.Id)?.Subscription is { IsRunning: true } paid && paid.TrialEndsAt == end;

    private static Instant? UsualTrialEnd(Organization organization, string plan) =>
        organization.Catalog.Plans[plan]!.TrialDays is var days and > 0 ? organization.Now + Duration.FromDays(days) : null;

    private static void AnnounceTrialEnd(Organization organization, Subscription trial, Instant end)
    {
        var root = organization.Root;
        if (organization.Now < end - TrialNotice)
        {
            Timers.Set(organization, new StoredTimer(end - TrialNotice, TimerKind.Review, root.Path));
            return;
        }

        root.Scope = root.Scope with { Subscription = trial with { IsTrialEndAnnounced = true } };
        var fallback = organization.Catalog.Plans[trial.Plan]!.Fallback;
        root.Alert(AlertTypes.TrialEnding, ("plan", trial.Plan), ("trialEndsAt", end.Show()), ("fallback", fallback));
    }

    private static void Store(Organization organization, Subscription next, string actor)
    {
        var old = organization.Subscription;
        var suspendedAt = next.IsOnFloor ? old?.SuspendedAt ?? organization.Now : (Instant?)null;
        next = next with { IsCanceledTrial = next is { IsCanceledTrial: true, Status: SubscriptionStatus.Canceling } };
        var trialEnd = next.IsTrial ? next.TrialEndsAt : null;
        next = next with
        {
            SuspendedAt = suspendedAt,
            TrialEndsAt = trialEnd,
            IsTrialEndAnnounced = old is { IsTrialEndAnnounced: true } && old.TrialEndsAt == trialEnd,
            EndsAt = next.Status == SubscriptionStatus.Canceling ? next.EndsAt : null,
            ChangesAt = next.Status switch
            {
                SubscriptionStatus.Trialing when trialEnd is { } end && !IsProvidersTrial(organization, end) =>
                    Instant.Max(end, organization.Now),
                SubscriptionStatus.Canceling => next.EndsAt ?? trialEnd ?? organization.BillingPeriod(next, organization.Now).End,
                SubscriptionStatus.Suspended => Instant.Max(suspendedAt!.Value + organization.Settings.SuspensionGrace, organization.Now),
                _ => null,
            },
        };
        if (next != old)
        {
            Replace(organization, old, next, actor);
        }

        if (next.ChangesAt <= organization.Now)
        {
            Advance(organization);
        }
    }

    private static void Replace(Organization organization, Subscription? old, Subscription? next, string actor)
    {
        var root = organization.Root;
        if (old?.Plan != next?.Plan)
        {
            Consequences.OfPlanChange(organization, next?.Plan);
        }

        root.Scope = root.Scope with { Subscription = next };
        if (next is not null)
        {
            organization.Platform.NoteUse(nameof(Plan), next.Plan);
            next.Addons.Keys.ToList().ForEach(addon => organization.Platform.NoteUse(nameof(Addon), addon));
        }

        if (next?.ChangesAt is { } due)
        {
            Timers.Set(organization, new StoredTimer(due, TimerKind.Review, root.Path));
        }

        if (next is { IsCanceledTrial: true, TrialEndsAt: { } trialEnd } && trialEnd < next.ChangesAt)
        {
            Timers.Set(organization, new StoredTimer(trialEnd, TimerKind.Review, root.Path));
        }

        var status = next?.Status.Word() ?? "none";
        root.Audit("subscription.put", next?.Plan ?? old?.Plan, reason: status, actor: actor);
        root.Alert(
            AlertTypes.SubscriptionChanged,
            ("plan", next?.Plan),
            ("status", status),
            ("previousPlan", old?.Plan),
            ("previousStatus", old?.Status.Word()));
        Review(organization);
    }
}
