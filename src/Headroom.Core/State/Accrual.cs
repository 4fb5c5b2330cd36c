using System.Text.Json.Serialization;
using Headroom.Core.Calendar;
using Headroom.Core.Prices;
using Headroom.Core.Values;

namespace Headroom.Core.State;

/// <summary>The part of an account that decisions change. It is kept in the organization's state.</summary>
/// <param name="AccruedTo">The second up to which <paramref name="Charged"/> includes the allocations.</param>
/// <param name="Priced">What is running and reserved.</param>
/// <param name="Charged">All charges ever, exact, by resource.</param>
public sealed record Accrual(Instant AccruedTo, [property: JsonPropertyName("pools")] Seq<PricedAmount> Priced, Map<Cost> Charged)
{
    /// <summary>All credits ever, less what lapsed or was taken away.</summary>
    public Money Funds { get; init; }

    /// <summary>The newest of the charges since the last invoice, by resource and rate. The others have rows of their own.</summary>
    public Map<Seq<CostPart>>? Unbilled { get; init; }

    /// <summary>For each allocation of which a part may be free, since when the organization has held what it does.</summary>
    public Map<Instant>? HeldSince { get; init; }

    public Money Balance => Funds - Charged.Total();

    /// <summary>As it will be at a later time, if no claim changes.</summary>
    public Accrual Until(Instant time, Pricing pricing)
    {
        var window = new Window(AccruedTo, time.WholeSecond());
        if (window.End <= AccruedTo)
        {
            return this;
        }

        // An invoice gives the rates of an allocation only where a part of it is free.
        var (after, itemized) = (this with { AccruedTo = window.End }, Priced.PartlyIncluded(pricing));
        foreach (var (resource, priceClass, granted, _) in Priced)
        {
            List<CostPart>? parts = itemized.Span.Contains(resource) ? [] : null;
            var cost = granted.IsZero ? default : pricing.OfAllocation(resource, priceClass, granted, window, parts);
            after = after.Plus(resource, cost).Plus(resource, parts.ToSeq());
        }

        foreach (var resource in itemized)
        {
            List<CostPart> parts = [];
            var free = new Cost(pricing.OfIncluded(resource, Priced, window, parts), default);
            after = after.Plus(resource, free).Plus(resource, parts.ToSeq());
        }

        return after;
    }

    internal Accrual Plus(string resource, Cost cost) =>
        cost.IsZero ? this : this with { Charged = Charged.With(resource, Charged[resource] + cost) };

    internal Accrual Plus(string resource, Seq<CostPart> parts) =>
        parts.Count == 0 ? this : WithUnbilled(resource, (Unbilled?[resource] ?? []).Plus(parts));

    internal Accrual WithUnbilled(string resource, Seq<CostPart> parts) =>
        this with { Unbilled = (Unbilled ?? Map<Seq<CostPart>>.Empty).With(resource, parts) };
}
