namespace Headroom.Core.Payments;

/// <summary>
/// A line to add (no <paramref name="Item"/>), to change, or with a quantity of zero to remove. No price keeps the one it has.
/// </summary>
public sealed record OrderLine(string? Item, StripePrice? Price, int Quantity);

/// <summary>What to ask of Stripe: a new subscription, or changes to <see cref="Subscription"/>.</summary>
public sealed record StripeOrder(string Plan, Seq<OrderLine> Lines)
{
    public StripeSubscription? Subscription { get; init; }

    public int TrialDays { get; init; }
}

/// <summary>Turns a tenant's choice into an order, or refuses it.</summary>
public static class StripeOrders
{
    public static StripeOrder Start(Organization organization, StripeReading? reading, string plan, Map<int> addons, bool confirmed)
    {
        if (reading?.Subscriptions.FirstOrDefault(StripeSubscriptions.IsCollected) is { } paid)
        {
            var detail = $"{organization.Name} already pays for the subscription {paid.Id}. Change that one instead.";
            throw Refusal.Conflict(detail).AsException();
        }

        Check(organization, plan, addons, null, confirmed);
        var isFirst = Payers.Find(organization)?.Subscription is null;
        return new(plan, Lines(organization, plan, addons, [])) { TrialDays = isFirst ? organization.Catalog.Plans[plan]!.TrialDays : 0 };
    }

    /// <summary><paramref name="choose"/> is given what is paid for now.</summary>
    public static StripeOrder Change(
        Organization organization, StripeReading? reading, Func<PaidSubscription, (string Plan, Map<int> Addons)> choose, bool confirmed)
    {
        var subscription = Running(organization, reading);
        var held = Payers.Running(organization)!;
        var (plan, addons) = choose(held);
        Check(organization, plan, addons, held, confirmed);
        return new(plan, Lines(organization, plan, addons, subscription.Items)) { Subscription = subscription };
    }

    /// <summary>The subscription that a tenant can change, cancel or resume.</summary>
    public static StripeSubscription Running(Organization organization, StripeReading? reading) =>
        reading?.Subscriptions.FirstOrDefault(each => each.Id == Payers.Running(organization)?.Id)
        ?? throw Refusal.Conflict($"{organization.Name} has no running subscription in Stripe.").AsException();

    private static void Check(Organization organization, string plan, Map<int> addons, PaidSubscription? held, bool confirmed)
    {
        SelfService.CheckOffered(organization, plan, addons, held, organization.Platform.Caller.IsOperator);
        if (!confirmed)
        {
            SelfService.CheckFits(organization, plan, addons);
        }
    }

    // A line that stays keeps the price that it was bought at, and one that is not Headroom's is left alone.
    private static Seq<OrderLine> Lines(Organization organization, string planName, Map<int> addons, Seq<StripeItem> items)
    {
        var catalog = organization.Catalog;
        var plan = catalog.Plans[planName]!;
        var unmatched = items
            .Select(item => (Item: item, Product: item.ProductIn(catalog)))
            .Where(line => line.Product is not null)
            .ToList();
        List<OrderLine> lines = [];
        foreach (var (product, quantity) in addons.Select(addon => ((Product)catalog.Addons[addon.Key]!, addon.Value)).Prepend((plan, 1)))
        {
            var held = unmatched.Find(line => product is Plan ? line.Product is Plan : line.Product == product);
            unmatched.Remove(held);
            var stays = held.Product == product
                && (held.Item.Interval == plan.Interval || held.Item.Price == StripePrice.GivenIdOf(product));
            if (!stays || held.Item.Quantity != quantity)
            {
                var price = stays ? null : StripePrice.Of(product, plan.Interval, organization.Settings.Currency);
                lines.Add(new(held.Item?.Id, price, quantity));
            }
        }

        return [.. lines, .. unmatched.Select(line => new OrderLine(line.Item.Id, null, 0))];
    }
}
