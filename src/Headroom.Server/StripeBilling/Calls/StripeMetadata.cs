using Headroom.Core.Payments;

namespace Headroom.Server.StripeBilling;

/// <summary>What Headroom writes on Stripe's objects.</summary>
internal static class StripeMetadata
{
    /// <summary>On a price: the plan or add-on that it is for.</summary>
    public const string Product = "headroom_product";

    /// <summary>On a checkout session: it buys credit, and not something else that the same account sells.</summary>
    public const string Credit = "headroom_credit";

    /// <summary>On a payment intent: the id of the top-up that it is for.</summary>
    public const string TopUp = "headroom_top_up";

    /// <summary>On an invoice: the id of the collection that it is for.</summary>
    public const string Collection = "headroom_collection";

    public const string OrganizationId = "headroom_organization_id";

    public static string KeyFor(PaymentKind kind) => kind == PaymentKind.TopUp ? TopUp : Collection;

    public static Dictionary<string, string> Of(Buyer buyer) =>
        new() { ["headroom_organization"] = buyer.Name, [OrganizationId] = buyer.Id };
}
