using Headroom.Core.Calendar;
using Headroom.Core.Values;

namespace Headroom.Core.Prices;

/// <summary>
/// Every tariff that one resource has had, in the catalog or for one organization. Selectors are only ever added, so a
/// <see cref="PriceClass"/> that was stored keeps its meaning.
/// </summary>
public sealed class PriceList
{
    /// <summary>The place that stands for having no selector.</summary>
    public const int NoSelector = -1;

    public Seq<Tariff> Versions { get; init; }

    public Seq<Selector> Selectors { get; init; }

    /// <summary>The places of the selectors that tiered tariffs have had, which need a running total. These too are only added.</summary>
    public Seq<int> Tiered { get; init; }

    /// <summary>Some tariff has named a plan.</summary>
    public bool IsByPlan { get; init; }

    internal TariffIndex Index => field ??= new(this);

    internal PriceList Add(Tariff tariff)
    {
        var selectors = tariff.Selector is { } selector && !Selectors.Span.Contains(selector) ? Selectors.Add(selector) : Selectors;
        var place = tariff.Selector is null ? NoSelector : selectors.Span.IndexOf(tariff.Selector);
        return new()
        {
            Versions = Versions.Add(tariff),
            Selectors = selectors,
            Tiered = tariff.IsTiered && !Tiered.Span.Contains(place) ? Tiered.Add(place) : Tiered,
            IsByPlan = IsByPlan || tariff.Plans.Count > 0,
        };
    }

    /// <summary>Ends a tariff at a time. Versions that would have begun by then or later are dropped.</summary>
    internal PriceList End(string name, Instant time) => !Versions.Any(version => version.Name == name) ? this : new()
    {
        Versions = Versions
            .Select(version => version.Name == name ? version with { ValidTo = Times.Sooner(version.ValidTo, time) } : version)
            .Where(version => !(version.ValidTo <= version.ValidFrom))
            .ToSeq(),
        Selectors = Selectors,
        Tiered = Tiered,
        IsByPlan = IsByPlan,
    };

    /// <summary>Whether it tells apart claims that had one price in an earlier list.</summary>
    internal bool IsFinerThan(PriceList? earlier) => Selectors.Count != earlier?.Selectors.Count || IsByPlan != earlier.IsByPlan;
}
