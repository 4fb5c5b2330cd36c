using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Access;

namespace Headroom.Server.StripeBilling;

/// <summary>Brings an organization up to date with Stripe, under the rules of <see cref="StripeSync"/>.</summary>
internal sealed class StripeFollower(HeadroomEngine engine, StripeReader reader, Duration every)
{
    private const int MostReads = 8;

    /// <summary>The caller that the audit log names for changes that come from Stripe.</summary>
    public static Credential AsStripe { get; } = Credential.Verified(new("stripe", Role.Operator));

    /// <summary>
    /// Reads the organization from Stripe. Returns null if it is not a customer, or if this is a scheduled read with nothing to follow.
    /// </summary>
    public async Task<StripeReading?> SyncAsync(string organization, bool isScheduled = false, CancellationToken stop = default)
    {
        for (var i = 0; i < MostReads; i++)
        {
            if ((await engine.RunAsync(AsStripe, StripeOperations.BeginRead(organization, every, isScheduled))).Value is not { } ticket)
            {
                return null;
            }

            var reading = await reader.ReadAsync(ticket.Customer, ticket.WithAutomaticPayments, stop);
            if ((await engine.RunAsync(AsStripe, StripeOperations.FinishRead(organization, ticket, reading))).Value)
            {
                return reading;
            }
        }

        throw Refusal.PartlyUnavailable($"Too many reads of {organization} from Stripe are under way. Repeating this is safe.")
            .AsException();
    }

    /// <summary>Reads again the organization that paid a charge, if it is one of ours.</summary>
    public async Task SyncChargeAsync(string charge, CancellationToken stop)
    {
        if (await reader.CustomerOfAsync(charge, stop) is { } customer
            && (await engine.RunAsync(AsStripe, StripeOperations.OrganizationOf(customer))).Value is { } organization)
        {
            await SyncAsync(organization, stop: stop);
        }
    }
}
