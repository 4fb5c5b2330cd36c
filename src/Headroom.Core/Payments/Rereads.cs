namespace Headroom.Core.Payments;

/// <summary>Where the reading of one customer stands. Reads are numbered as they begin.</summary>
/// <param name="Begun">The number of the last read to begin.</param>
/// <param name="Stored">The number of the last read to be stored.</param>
/// <param name="Requested">A read is waiting in the outbox, and will see whatever happens before it begins.</param>
/// <param name="Next">When the next read by the clock is due.</param>
public readonly record struct ReadState(long Begun, long Stored, bool Requested, Instant? Next);

/// <summary>One read under way. <paramref name="Follows"/> is the read that was the last stored when it began.</summary>
public sealed record ReadTicket(string Customer, long Number, long Follows);

/// <summary>
/// A Stripe event only says that something may have changed; what counts is what is then read from Stripe. A read is stored
/// only if no other was stored while it ran. So stored reads never overlap, and each saw a later Stripe than the one before.
/// </summary>
public static class Rereads
{
    /// <summary>Its messages name an organization.</summary>
    public const string Channel = "stripe";

    /// <summary>Its messages name a charge, whose customer has yet to be looked up.</summary>
    public const string ChargeChannel = "stripe-charge";

    private static readonly Duration BeforeEnd = Duration.FromMinutes(1);

    /// <summary>Any number of requests before a read begins make one read.</summary>
    public static void Request(Organization organization, string cause)
    {
        if (Payers.Find(organization, PaymentProvider.Stripe) is { Reads.Requested: false } payer)
        {
            Messages.Post(organization, Channel, organization.Name.Text, cause);
            Payers.Store(organization, payer with { Reads = payer.Reads with { Requested = true } });
        }
    }

    /// <summary>Disputes and refunds name no customer, so they wait under the shared root.</summary>
    public static void RequestForCharge(Platform platform, string charge, string cause)
    {
        var id = platform.Now.Key() + platform.State.NewId();
        var message = new Message(id, ChargeChannel, charge, cause, platform.Now) { Created = platform.Now };
        platform.Shared.Set(Tables.Outbox, message.Id, message);
    }

    /// <summary>Sees to a read no later than <paramref name="due"/>, whether or not an event comes.</summary>
    public static void Schedule(Organization organization, Instant due)
    {
        if (Payers.Find(organization, PaymentProvider.Stripe) is { } payer
            && due > organization.Now && !(payer.Reads.Next > organization.Now && payer.Reads.Next <= due))
        {
            Messages.Post(organization, Channel, organization.Name.Text, "schedule", due);
            Payers.Store(organization, payer with { Reads = payer.Reads with { Next = due } });
        }
    }

    /// <summary>Null if the organization is no customer. The next read is scheduled first, so that no outage ends the series.</summary>
    public static ReadTicket? Begin(Organization organization, Duration every)
    {
        if (Payers.Find(organization, PaymentProvider.Stripe) is not { } payer)
        {
            return null;
        }

        var reads = payer.Reads with { Begun = payer.Reads.Begun + 1, Requested = false };
        Payers.Store(organization, payer with { Reads = reads });
        Schedule(organization, organization.Now + every);
        return new(payer.Customer, reads.Begun, reads.Stored);
    }

    /// <summary>False if the read must be made again: an earlier one was stored meanwhile, and which saw more can't be told.</summary>
    public static bool Finish(Organization organization, ReadTicket ticket, StripeReading reading)
    {
        if (Payers.Find(organization, PaymentProvider.Stripe) is not { } payer || payer.Customer != ticket.Customer)
        {
            return false;
        }

        if (payer.Reads.Stored != ticket.Follows)
        {
            return payer.Reads.Stored > ticket.Number;
        }

        var trouble = StripeSubscriptions.Follow(organization, payer.Subscription, reading.Subscriptions);
        foreach (var payment in reading.Payments)
        {
            trouble = Purchases.Follow(organization.Account, payment) ?? trouble;
        }

        if (trouble is not null && trouble != payer.Trouble)
        {
            organization.Root.Audit("billing.trouble", payer.Customer, reason: trouble);
        }

        payer = Payers.Find(organization)!;
        Payers.Store(organization, payer with { Trouble = trouble, Reads = payer.Reads with { Stored = ticket.Number } });

        // The tenant may have undone its cancellation in an event that never came.
        if (payer.Subscription?.EndsAt is { } end)
        {
            Schedule(organization, end - BeforeEnd);
        }

        return true;
    }
}
