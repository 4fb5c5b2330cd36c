using Headroom.Engine.Plans;

namespace Headroom.Server.Plans;

internal static class SubscriptionRoutes
{
    private const string Subscription = "/v1/scopes/{scope}/subscription";

    public static void MapSubscriptions(this Api api)
    {
        api.Group("Subscriptions");
        api.Get(Subscription, "Read an organization's subscription", call => SubscriptionOperations.Get(call.Scope));
        api.Put(Subscription, "Set an organization's subscription", (Call call, SubscriptionRequest request) =>
            SubscriptionOperations.Put(call.Scope, request)).Also(201);
        api.Delete(Subscription, "Return an organization to the default plan", call => SubscriptionOperations.Delete(call.Scope));
        api.Post(Subscription + "/fit", "Whether an organization would fit a plan", (Call call, PlanChoice choice) =>
            SubscriptionOperations.Fit(call.Scope, choice)).Named("checkPlanFit");
    }
}
