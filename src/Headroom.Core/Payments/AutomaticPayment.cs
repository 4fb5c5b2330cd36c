using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Payments;

public enum PaymentKind
{
    TopUp,
    Collection,
}

public enum PaymentStatus
{
    /// <summary>The provider has not tried to take the money yet, as far as Headroom knows.</summary>
    Pending,

    /// <summary>The money is on its way, as with a bank debit, and may still not arrive.</summary>
    Processing,

    Paid,
    Failed,

    /// <summary>Headroom took it back, because it was no longer needed for that amount.</summary>
    Canceled,

    /// <summary>A person voided it at the provider, or unlinked its customer.</summary>
    Void,

    Uncollectible,
}

/// <summary>A payment that Headroom takes by itself from an organization's saved card.</summary>
public sealed record AutomaticPayment(string Id, PaymentKind Kind, Money Amount, Instant Created)
{
    /// <summary>By organization id and payment id, which is in order of time.</summary>
    public static Table<AutomaticPayment> Table { get; } = new(83);

    public PaymentStatus Status { get; init; }

    /// <summary>For a collection, the number of the newest invoice whose debt it holds.</summary>
    public string? Invoice { get; init; }

    /// <summary>For a top-up, the month whose maximum it counts against.</summary>
    public int Month { get; init; }

    /// <summary>
    /// The one object at the provider through which it may be paid. Nothing is charged before this is stored, and it is never replaced.
    /// </summary>
    public string? ProviderId { get; init; }

    /// <summary>Why it failed.</summary>
    public string? Reason { get; init; }

    /// <summary>The provider's page on which it can be paid by hand.</summary>
    public string? PaymentUrl { get; init; }

    /// <summary>How much of it is refunded, or withheld in a dispute.</summary>
    public Money TakenBack { get; init; }

    /// <summary>It is no longer wanted, and the provider has been asked to cancel it.</summary>
    public bool IsWithdrawn { get; init; }

    /// <summary>When the provider was last asked to charge or cancel it.</summary>
    public Instant RequestedAt { get; init; }

    public bool IsUnderWay => Status is PaymentStatus.Pending or PaymentStatus.Processing;

    /// <summary>Whether it waits for a call to the provider.</summary>
    public bool NeedsCall => Status == PaymentStatus.Pending || (Status == PaymentStatus.Failed && IsWithdrawn);

    /// <summary>Whether the provider is collecting it, or still offers it to be paid by hand.</summary>
    public bool IsPayable => ProviderId is not null && (IsUnderWay || (Kind, Status) is (PaymentKind.Collection, PaymentStatus.Failed));
}
