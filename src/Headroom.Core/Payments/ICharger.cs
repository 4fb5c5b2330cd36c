using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Payments;

/// <summary>The sums that a provider can charge: multiples of <paramref name="Step"/> between the other two.</summary>
public readonly record struct ChargeLimits(Money Step, Money Least, Money Most)
{
    /// <summary>As much of a sum as one charge can take, which is zero if it is below the least.</summary>
    public Money PartOf(Money sum) => sum < Least ? Money.Zero : Money.Min(new(sum.Nanos - (sum.Nanos % Step.Nanos)), Most);
}

/// <summary>A payment provider that can charge a saved card. Without one among the listeners there are no automatic payments.</summary>
public interface ICharger : IListener
{
    PaymentProvider Provider { get; }

    ChargeLimits LimitsIn(string currency);

    /// <summary>Posts to the outbox that a payment must be charged or canceled. It may be asked more than once.</summary>
    void Request(Organization organization, AutomaticPayment payment);
}
