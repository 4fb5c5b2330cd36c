using Headroom.Core.Billing;
using Headroom.Core.Edits;
using Headroom.Core.Prices;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Definitions;

namespace Headroom.Engine.Billing;

public sealed record CostPoint(Quantity Amount, Quantity Cost);

/// <summary>What a tariff charges for each amount from zero up.</summary>
/// <param name="Tariff">The tariff as it would be stored.</param>
/// <param name="Line">The corners of the curve, between which it is straight.</param>
/// <param name="Examples">The amounts at which the price changes, and the last amount of the curve.</param>
/// <param name="Asked">The amount that the caller asked about.</param>
/// <param name="Former">The curve of the tariff that it would replace, if that is comparable and differs.</param>
public sealed record CostCurve(
    TariffDefinition Tariff,
    IReadOnlyList<CostPoint> Line,
    IReadOnlyList<CostPoint> Examples,
    CostPoint? Asked,
    IReadOnlyList<CostPoint>? Former);

public static class CostCurves
{
    // With more packages than this, their steps are too small to see.
    private const int MostSteps = 100;

    /// <summary>The curve of a tariff that need not be stored. It reaches past every tier, and as far as the amount asked about.</summary>
    public static Operation<CostCurve> Of(TariffDefinition document, TariffDefinition? replaced, Quantity? amount) =>
        Operation.Global(Permission.Operate, platform =>
        {
            var tariff = TariffKind.Read(platform, document);
            Tariffs.Check(platform.Catalog, tariff, validFrom: null, isOwn: false);
            var resource = platform.Catalog.Resource(tariff.Resource);
            var asked = amount is { } typed ? platform.ReadAmount(resource, typed, "amount") : (Amount?)null;
            var end = Amount.Min(Amount.Max(Reach(tariff), asked ?? default), Amount.Largest);

            CostPoint At(Tariff priced, Amount used) => new(used.Show(), TariffQuote.Of(priced, used, platform.Now).Show());
            List<CostPoint> Line(Tariff priced) => [.. Corners(priced, end).Select(used => At(priced, used))];
            var isComparable = replaced?.Resource == tariff.Resource && replaced.Per == tariff.Per?.Word();
            var (line, former) = (Line(tariff), isComparable ? Line(TariffKind.Read(platform, replaced!)) : null);
            return Reply.Ok(new CostCurve(
                TariffKind.Show(tariff, null),
                line,
                [.. Bounds(tariff).Append(end).Distinct().Select(used => At(tariff, used))],
                asked is { } wanted ? At(tariff, wanted) : null,
                former?.SequenceEqual(line) == false ? former : null));
        }).Slow();

    private static IEnumerable<Amount> Bounds(Tariff tariff) => Rate.Of(tariff).Select(rate => rate.UpTo).OfType<Amount>();

    private static Amount Reach(Tariff tariff) => Bounds(tariff).DefaultIfEmpty().Max() switch
    {
        { IsZero: true } => tariff.Unit * 10,
        var last => Amount.Max(last * 2, tariff.Tiers.Count > 0 ? default : last + (tariff.Unit * 4)),
    };

    // A flat fee or a package is due from the smallest amount above a bound.
    private static IEnumerable<Amount> Corners(Tariff tariff, Amount end)
    {
        var packages = tariff.IsPackage && end - tariff.Included <= tariff.Unit * MostSteps ? MostSteps : 0;
        return Bounds(tariff).Append(Amount.Zero)
            .Concat(Enumerable.Range(1, packages).Select(count => tariff.Included + (tariff.Unit * count)))
            .SelectMany(bound => new[] { bound, bound + new Amount(1) })
            .Where(used => used < end)
            .Append(end)
            .Order();
    }
}
