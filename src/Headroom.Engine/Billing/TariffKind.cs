using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Edits;
using Headroom.Core.Prices;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Definitions;

namespace Headroom.Engine.Billing;

internal sealed class TariffKind() : MapKind<TariffDefinition, Tariff>("Tariff", Permission.Operate)
{
    public static TariffDefinition Show(Tariff tariff, ScopePath? owner) => new()
    {
        Scope = owner?.Text,
        Name = tariff.Name,
        Resource = tariff.Resource,
        Plans = tariff.Plans.ShowAll(plan => plan),
        Included = tariff.Included.IsZero ? default(Quantity?) : tariff.Included.Show(),
        Price = tariff.Price.Show(),
        Tiers = tariff.Tiers.ShowAll(tier =>
            new TariffTier(tier.UpTo?.Show(), tier.Price.Show(), tier.Flat.IsZero ? default(Quantity?) : tier.Flat.Show())),
        Unit = tariff.Unit.Show(),
        Package = tariff.IsPackage ? true : null,
        Per = tariff.Per?.Word(),
        Selector = Selectors.Show(tariff.Selector),
        ValidFrom = tariff.ValidFrom.ToDateTimeOffset(),
        ValidTo = tariff.ValidTo?.ToDateTimeOffset(),
    };

    /// <summary>Whose tariffs a route is about: an organization's own, or without a scope the shared ones.</summary>
    public static Organization? OwnerOf(ScopeNode? scope) => scope?.Parent is null
        ? scope?.Organization
        : throw Refusal.Invalid("scope", $"{scope.Path} is a project; only an organization has tariffs of its own").AsException();

    internal override Map<Tariff> Stored(Platform platform, ScopeNode? scope) => Tariffs.Stored(platform, OwnerOf(scope)).Stated;

    internal override TariffDefinition Show(Platform platform, ScopeNode? scope, Tariff stored) => Show(stored, scope?.Path);

    internal override IEnumerable<Definition> Export(Platform platform, ScopeNode? scope) =>
        scope?.Parent is null ? List(platform, scope, null) : [];

    internal override void Delete(Platform platform, ScopeNode? scope, string name) => Tariffs.Delete(platform, OwnerOf(scope), name);

    internal override Change Put(Platform platform, TariffDefinition document)
    {
        var owner = OwnerOf(document.Scope is null ? null : platform.Visible(document.Scope));
        return Tariffs.Put(platform, owner, Read(platform, document), Times.From(document.ValidFrom, "validFrom"));
    }

    internal static Tariff Read(Platform platform, TariffDefinition document)
    {
        var resource = platform.Catalog.Resource(document.Resource, "resource");
        Invalid.ThrowIf(document.Price.Text is null && document.Tiers is null, "price", "is required, unless there are tiers");
        Invalid.ThrowIf(document.Tiers is [], "tiers", "can't be empty");
        Invalid.ThrowIf(document.Plans is [], "plans", "can't be empty; leave it out for a price that applies on every plan");
        Tier ReadTier(TariffTier tier, string field) => new(
            tier.UpTo is { } bound ? platform.ReadAmount(resource, bound, $"{field}.upTo") : null,
            Fields.Sum(tier.Price ?? 0, $"{field}.price"),
            Fields.Sum(tier.Flat ?? 0, $"{field}.flat"));
        return new(
            Names.Id(document.Name, "name"),
            resource.Name,
            TypedNumbers.ReadMoney(document.Price.ToString(), "price"),
            document.Unit is { } unit ? platform.ReadAmount(resource, unit, "unit") : Amount.One,
            Words.ParseOptional<TariffPer>(document.Per, "per"),
            Selectors.Read(document.Selector, resource, "selector"))
        {
            Plans = Fields.Each(document.Plans, "plans", Names.Id).Unique("plans", plan => plan),
            Tiers = Fields.Each(document.Tiers, "tiers", ReadTier, Sizes.Tiers),
            Included = document.Included is { } included ? platform.ReadAmount(resource, included, "included") : default,
            IsPackage = document.Package == true,
            ValidTo = Times.From(document.ValidTo, "validTo"),
        };
    }
}
