using Headroom.Engine.Payments;

namespace Headroom.Server.Payments;

internal static class PaymentRoutes
{
    /// <summary>It exists with any provider or none, since the payments of an earlier provider stay on record.</summary>
    public static void MapPayments(this Api api) => api.Group("Money")
        .Get("/v1/scopes/{scope}/payments", "List collections and top-ups, oldest first", call =>
            PaymentOperations.List(call.Scope, call.Paging))
        .Paged();
}
