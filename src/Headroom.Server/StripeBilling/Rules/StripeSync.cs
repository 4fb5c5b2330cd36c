using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Outbox;
using Headroom.Core.Payments;
using Headroom.Core.Records;
using Headroom.Core.Scopes;

namespace Headroom.Server.StripeBilling;

/// <summary>
/// Identifies a read that is under way. <paramref name="Follows"/> is the number of the last stored read when this one began.
/// </summary>
internal sealed record ReadTicket(string Customer, long Number, long Follows, bool WithAutomaticPayments);

/// <summary>
/// Schedules and stores reads of a customer from Stripe. An event only says that something may have changed, and the read that follows
/// decides. A read is stored only if no other was stored while it ran. So stored reads never overlap, and each has newer data than the one
/// before.
/// </summary>
internal static class StripeSync
{
    /// <summary>The outbox channel whose messages name an organization to read.</summary>
    public const string Channel = "stripe";

    /// <summary>The outbox channel whose messages name a charge, whose customer has yet to be looked up.</summary>
    public const string ChargeChannel = "stripe-charge";

    /// <summary>The payload of a scheduled read, which no event has caused.</summary>
    public const string Scheduled = "schedule";

    private static readonly Duration BeforeEnd = Duration.FromMinutes(1);

    private static readonly Duration AfterTrial = Duration.FromMinutes(1);

    // After this long, an announced call to Stripe has been made, and most checkouts are paid.
    private static readonly Duration AfterCall = Duration.FromMinutes(15);

    // Stripe lets a checkout be paid for 24 hours.
    private static readonly Duration CheckoutLife = Duration.FromHours(25);

    /// <summary>Asks for a read. Several requests before the read begins cause only one read.</summary>
    public static void Request(Organization organization, string cause)
    {
        if (StripeCustomers.Find(organization) is { Reads.Requested: false } payer)
        {
            Messages.Post(organization, Channel, organization.Name.Text, cause);
            Payers.Store(organization, payer with { Reads = payer.Reads with { Requested = true } });
        }
    }

    /// <summary>Disputes and refunds name no customer, so their messages are stored under the shared root.</summary>
    public static void RequestForCharge(Platform platform, string charge, string cause)
    {
        var id = platform.Now.Key() + platform.State.NewId();
        var message = new Message(id, ChargeChannel, charge, cause, platform.Now) { Created = platform.Now };
        platform.Shared.Set(Message.Unsent, message.Id, message);
    }

    /// <summary>Makes sure that the outcome of a call to Stripe is read, even if no event comes.</summary>
    public static void Watch(Organization organization)
    {
        if (StripeCustomers.Find(organization) is { } payer)
        {
            var reads = payer.Reads with { WatchUntil = organization.Now + CheckoutLife, IsIdle = false };
            Payers.Store(organization, payer with { Reads = reads });
            Schedule(organization, organization.Now + AfterCall);
        }
    }

    /// <summary>
    /// Begins a read. Returns null if the organization is not a customer, or if this is a scheduled read of an idle one. The next read is
    /// scheduled first, so that an outage does not end the series.
    /// </summary>
    public static ReadTicket? Begin(Organization organization, Duration every, bool isScheduled)
    {
        if (StripeCustomers.Find(organization) is not { } payer || (isScheduled && payer.Reads.IsIdle))
        {
            return null;
        }

        var reads = payer.Reads with { Begun = payer.Reads.Begun + 1, Requested = false, IsIdle = false };
        Payers.Store(organization, payer with { Reads = reads });
        Schedule(organization, organization.Now + every);
        return new(payer.Customer, reads.Begun, reads.Stored, organization.Account.Terms.UsesAutomaticPayments);
    }

    /// <summary>
    /// Stores a read. Returns false if it must be repeated, because an earlier read was stored meanwhile and either could have the newer
    /// data.
    /// </summary>
    public static bool Finish(Organization organization, ReadTicket ticket, StripeReading reading)
    {
        if (StripeCustomers.Find(organization) is not { } payer || payer.Customer != ticket.Customer)
        {
            return false;
        }

        if (payer.Reads.Stored != ticket.Follows)
        {
            return payer.Reads.Stored > ticket.Number;
        }

        // A missing customer does not end the subscription. Otherwise one wrong API key would suspend every tenant.
        var troubles = reading.IsCustomerMissing
            ? [StripeTroubles.MissingCustomer(payer.Customer)]
            : StripeSubscriptions.Follow(organization, payer.Subscription, reading.Subscriptions);
        troubles.AddRange(StripePayments.Follow(organization.Account, reading));
        AutomaticPayments.RequestOverdue(organization);

        payer = Payers.Find(organization)!;
        var isWatched = payer.Reads.Begun > ticket.Number || payer.Reads.WatchUntil > organization.Now
            || PaymentState.Of(organization).Open.Any(payment => payment.IsUnderWay || payment.IsPayable);
        Payers.Store(organization, payer with
        {
            Trouble = StripeTroubles.Report(organization, payer, troubles),
            IsMissing = reading.IsCustomerMissing,
            Reads = payer.Reads with { Stored = ticket.Number, IsIdle = !isWatched && !reading.CanChange(organization.Now) },
        });

        // The tenant may have undone its cancellation in an event that never came.
        if (payer.Subscription?.EndsAt is { } end)
        {
            Schedule(organization, end - BeforeEnd);
        }

        // A trial goes on here until Stripe says what follows it, and the reads get rarer the later Stripe is with that.
        if (payer.Subscription?.TrialEndsAt is { } trialEnd)
        {
            Schedule(organization, Instant.Max(trialEnd + AfterTrial, organization.Now + (organization.Now - trialEnd)));
        }

        return true;
    }

    // Schedules a read, unless one is already scheduled for the given time or earlier.
    private static void Schedule(Organization organization, Instant due)
    {
        if (StripeCustomers.Find(organization) is { } payer
            && due > organization.Now && !(payer.Reads.Next > organization.Now && payer.Reads.Next <= due))
        {
            Messages.Post(organization, Channel, organization.Name.Text, Scheduled, due);
            Payers.Store(organization, payer with { Reads = payer.Reads with { Next = due } });
        }
    }
}
