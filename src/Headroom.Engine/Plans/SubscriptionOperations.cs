using Headroom.Core.Calendar;
using Headroom.Core.Plans;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Engine.Plans;

public static class SubscriptionOperations
{
    public static Operation<SubscriptionReply> Get(string scope) =>
        Operation.InOrganization<SubscriptionReply>(scope, Permission.Read, organization =>
            Show(organization) is { } subscription ? Reply.Ok(subscription) : Refusal.NotFound("subscription for", scope));

    public static Operation<SubscriptionReply> Put(string scope, SubscriptionRequest request) =>
        Operation.InOrganization(scope, Permission.Provision, organization =>
        {
            var status = Words.ParseOptional<SubscriptionStatus>(request.Status, "status");
            var (plan, addons) = (Names.Id(request.Plan, "plan"), Addons(request));
            var (anchor, trialEnd) = (Times.From(request.Anchor, "anchor"), Times.From(request.TrialEndsAt, "trialEndsAt"));
            if (trialEnd is { } end)
            {
                Subscriptions.CheckTrialEnd(organization, status, end);
            }

            var change = Subscriptions.Put(organization, plan, status, addons, anchor, trialEndsAt: trialEnd);
            return Reply.Of(change, Show(organization)!);
        }).Audited("subscription.put");

    public static Operation<Nothing> Delete(string scope) => Operation.InOrganization(scope, Permission.Provision, organization =>
    {
        Subscriptions.Delete(organization);
        return Reply.NoContent();
    }).Audited("subscription.delete");

    /// <summary>Would this organization fit that plan?</summary>
    public static Operation<FitReply> Fit(string scope, PlanChoice choice) =>
        Operation.InOrganization(scope, Permission.Read, organization =>
        {
            var over = Subscriptions.Overflow(organization, Names.Id(choice.Plan, "plan"), Addons(choice));
            return Reply.Ok(new FitReply(over.Count == 0, Problems.Show(over, organization.Platform.Caller, organization.Catalog)));
        }).Slow();

    public static SubscriptionReply? Show(Organization organization)
    {
        if (organization.Subscription is not { } subscription)
        {
            return null;
        }

        var period = organization.BillingPeriod(subscription, organization.Now);
        return new(
            subscription.Plan,
            subscription.Status.Word(),
            [.. subscription.Addons.Select(addon => new AddonChoice(addon.Key, addon.Value))],
            subscription.Anchor.ToDateTimeOffset(),
            period.Start.ToDateTimeOffset(),
            period.End.ToDateTimeOffset(),
            subscription.SuspendedAt?.ToDateTimeOffset(),
            subscription.ChangesAt?.ToDateTimeOffset())
        {
            TrialEndsAt = subscription.TrialEndsAt?.ToDateTimeOffset(),
        };
    }

    public static Map<int> Addons(PlanChoice choice) => Map<int>.From(Fields
        .Each(choice.Addons, "addons", (addon, field) => KeyValuePair.Create(Names.Id(addon.Id, $"{field}.id"), addon.Quantity))
        .Unique("addons", addon => addon.Key));
}
