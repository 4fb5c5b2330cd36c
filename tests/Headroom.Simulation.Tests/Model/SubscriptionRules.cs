namespace Headroom.Simulation.Tests.Model;

internal static class SubscriptionRules
{
    public static Outcome Subscribe(this World world, Scope organization, SubscriptionRequest request)
    {
        if (!world.Plans.TryGetValue(request.Plan, out var plan) || !(request.Addons ?? []).All(addon => world.Addons.ContainsKey(addon.Id)))
        {
            return Outcome.Unregistered;
        }

        var old = organization.Subscription;
        var status = request.Status ?? old?.Status ?? "active";
        var isTrial = status == "trialing" || (status == "canceling" && old?.IsTrial == true);
        var trialEndsAt = old?.IsTrial == true ? old.TrialEndsAt : plan.TrialDays is { } days ? world.Now.AddDays(days) : null;
        Enter(world, organization, new(request.Plan, status, request.Addons ?? [], request.Anchor ?? old?.Anchor ?? world.Now)
        {
            IsTrial = isTrial,
            TrialEndsAt = isTrial ? request.TrialEndsAt ?? trialEndsAt : null,
        });
        world.MoveOn(organization);
        return world.SubscriptionOf(organization) with { Status = old is null ? 201 : 200 };
    }

    public static Outcome SubscriptionOf(this World world, Scope organization) =>
        organization.Subscription is { } held && world.BillingPeriod(organization, held) is var period
            ? new(200, new SubscriptionReply(held.Plan, held.Status, held.Addons, held.Anchor, period.Start, period.End, held.SuspendedAt, null)
            {
                TrialEndsAt = held.TrialEndsAt,
            })
            : Outcome.NotFound;

    public static void MoveOn(this World world, Scope organization)
    {
        if (organization.Subscription is not { } held || !(held.ChangesAt <= world.Now))
        {
            return;
        }

        var fallback = held.OnFloor ? null : world.Plans[held.Plan].Fallback;
        world.Reach("a trial that ends", held.Status == "trialing");
        world.Reach("a fallback", fallback is not null);
        Enter(world, organization, fallback is null
            ? held with { Status = held.OnFloor ? "canceled" : "suspended", IsTrial = false, TrialEndsAt = null }
            : new(fallback, "active", [], world.Now));
    }

    private static void Enter(World world, Scope organization, Subscription next)
    {
        DateTimeOffset? suspendedAt = next.OnFloor ? organization.Subscription?.SuspendedAt ?? world.Now : null;
        organization.Subscription = next with
        {
            SuspendedAt = suspendedAt,
            ChangesAt = next.Status switch
            {
                "trialing" => next.TrialEndsAt,
                "canceling" => next.TrialEndsAt ?? world.BillingPeriod(organization, next).End,
                "suspended" => suspendedAt?.AddDays(7),
                _ => null,
            },
        };
    }
}
