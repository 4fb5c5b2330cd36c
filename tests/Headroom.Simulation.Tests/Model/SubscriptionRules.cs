namespace Headroom.Simulation.Tests.Model;

internal static class SubscriptionRules
{
    public static Outcome Subscribe(this World world, Scope organization, SubscriptionRequest request)
    {
        if (!world.Plans.ContainsKey(request.Plan) || !(request.Addons ?? []).All(addon => world.Addons.ContainsKey(addon.Id)))
        {
            return Outcome.Unregistered;
        }

        var old = organization.Subscription;
        Enter(world, organization,
            new(request.Plan, request.Status ?? old?.Status ?? "active", request.Addons ?? [], request.Anchor ?? old?.Anchor ?? world.Now));
        world.MoveOn(organization);
        return world.SubscriptionOf(organization) with { Status = old is null ? 201 : 200 };
    }

    public static Outcome SubscriptionOf(this World world, Scope organization) =>
        organization.Subscription is { } held && world.BillingPeriod(organization, held) is var period
            ? new(200, new SubscriptionReply(held.Plan, held.Status, held.Addons, held.Anchor, period.Start, period.End, held.SuspendedAt, null))
            : Outcome.NotFound;

    public static void MoveOn(this World world, Scope organization)
    {
        if (organization.Subscription is { } held && held.ChangesAt <= world.Now)
        {
            Enter(world, organization, held with { Status = held.Status == "canceling" ? "suspended" : "canceled" });
        }
    }

    private static void Enter(World world, Scope organization, Subscription next)
    {
        DateTimeOffset? suspendedAt = next.OnFloor ? organization.Subscription?.SuspendedAt ?? world.Now : null;
        organization.Subscription = next with
        {
            SuspendedAt = suspendedAt,
            ChangesAt = next.Status switch
            {
                "canceling" => world.BillingPeriod(organization, next).End,
                "suspended" => suspendedAt?.AddDays(7),
                _ => null,
            },
        };
    }
}
