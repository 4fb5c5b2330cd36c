using Headroom.Core.Payments;
using Headroom.Core.Values;
using Stripe;

namespace Headroom.Server.StripeBilling;

/// <summary>
/// Takes an automatic payment from the outbox to Stripe: make its object, store that object's id, charge it, and read the outcome. Any
/// number of replicas may do this for one payment, and stop at any point.
/// </summary>
internal sealed class StripePaymentSender(HeadroomEngine engine, StripeFollower follower, StripeReader reader, StripeCharges charges)
{
    public async Task SendAsync(string organization, string id, CancellationToken stop)
    {
        if (await RunAsync(StripeOperations.PreparePayment(organization, id)) is not { } order)
        {
            return;
        }

        if (order.Buyer.Customer is not { } customer)
        {
            await FailAsync(order, new($"{organization} has no Stripe customer, and so no saved card."));
            return;
        }

        if (!await reader.HasCustomerAsync(customer))
        {
            await FollowMissingCustomerAsync(order, stop);
            return;
        }

        var method = await charges.FindPaymentMethodAsync(customer, stop);
        if ((order.Payment.ProviderId is null ? await CreateAsync(order, method, stop) : order) is { } attached)
        {
            var failure = await charges.AdvanceAsync(attached, method, stop);
            await (failure is { IsGone: true } ? Task.CompletedTask : follower.SyncAsync(organization, stop: stop));
            await (failure is null ? Task.CompletedTask : FailAsync(attached, failure));
        }
    }

    // Null if there is nothing to charge. An invoice is made even without a card, since it can be paid by hand.
    private async Task<ChargeOrder?> CreateAsync(ChargeOrder order, string? method, CancellationToken stop)
    {
        if (method is null && order.Payment.Kind == PaymentKind.TopUp)
        {
            await FailAsync(order, new(StripeCharges.NoCard));
            return null;
        }

        try
        {
            return await RunAsync(StripeOperations.AttachPayment(order, await charges.CreateAsync(order, stop)));
        }
        catch (StripeException fault) when (StripeCharges.IsRefusal(fault))
        {
            await FailAsync(order, new(StripeFaults.ReasonOf(fault.StripeError)));
            return null;
        }
    }

    // With the key of another account, a payment that has reached Stripe may have been charged, so it stays under way until that is known.
    // A deleted customer's payments can still be read, and what is unpaid of them is given up.
    private async Task FollowMissingCustomerAsync(ChargeOrder order, CancellationToken stop)
    {
        var (organization, customer) = (order.Buyer.Name, order.Buyer.Customer!);
        var reading = await follower.SyncAsync(organization, stop: stop);
        if (order.Payment.ProviderId is null)
        {
            await FailAsync(order, new($"Stripe does not know the customer {customer}."));
        }
        else if (reading is { IsCustomerMissing: true })
        {
            throw Refusal.Unavailable(StripeTroubles.MissingCustomer(customer)).AsException();
        }
        else
        {
            await RunAsync(StripeOperations.DropCustomer(organization, customer));
        }
    }

    private Task<bool> FailAsync(ChargeOrder order, ChargeFailure failure) => RunAsync(StripeOperations.FailPayment(order, failure));

    private async Task<T> RunAsync<T>(Operation<T> operation) => (await engine.RunAsync(StripeFollower.AsStripe, operation)).Value;
}
