using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Edits;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Definitions;

internal sealed class ResourceKind() : MapKind<ResourceDefinition, Resource>("Resource", Permission.Register)
{
    private const string PriceWeight = "price";

    internal override Map<Resource> Stored(Platform platform, ScopeNode? scope) => platform.Catalog.Resources;

    internal override void Delete(Platform platform, ScopeNode? scope, string name) => CatalogEdits.DeleteResource(platform, name);

    internal override Change Put(Platform platform, ResourceDefinition document)
    {
        var type = Words.Parse<ResourceType>(document.Type, "type");
        var resource = new Resource(Names.Qualified(document.Name, "name"), type)
        {
            Unit = Names.Text(document.Unit, "unit", Names.MaxLength),
            Description = Names.Text(document.Description, "description"),
            Category = Names.Text(document.Category, "category", Names.MaxLength),
            Dimensions = Keys(document.Dimensions, "dimensions"),
            RequiredLabels = Keys(document.RequiredLabels, "requiredLabels"),
            HasStrictLabels = document.StrictLabels == true,
            Counts = Fields.Each(document.Counts, "counts", Read),
            Period = Words.ParseOptional<PeriodKind>(document.Period, "period") ?? (type == ResourceType.Metered ? PeriodKind.Month : null),
            Meter = document.Meter is { } meter ? Read(meter) : null,
            Outside = document.Outside is { } outside ? Read(outside) : null,
            OnExceed = Words.ParseOptional<OnExceed>(document.OnExceed, "onExceed"),
            Overage = document.Overage is { } overage
                ? new(TypedNumbers.ReadDecimal(overage.Percent.Text, "overage.percent"), overage.Seconds)
                : null,
        };
        Limit? Default(Quantity? value, string field) =>
            value is { } given ? platform.ReadLimit(resource, given, $"defaults.{field}") : null;
        return CatalogEdits.Put(platform, resource with
        {
            OrganizationDefault = Default(document.Defaults?.Organization, "organization"),
            ProjectDefault = Default(document.Defaults?.Project, "project"),
        });
    }

    internal override ResourceDefinition Show(Platform platform, ScopeNode? scope, Resource stored)
    {
        Quantity? Default(Limit? limit) => limit is { } value ? LimitEntries.ShowValue(stored.Type, value) : default(Quantity?);
        var hasDefaults = (stored.OrganizationDefault ?? stored.ProjectDefault) is not null;
        return new()
        {
            Name = stored.Name,
            Type = stored.Type.Word(),
            Unit = stored.Unit,
            Description = stored.Description,
            Category = stored.Category,
            Dimensions = stored.Dimensions.ShowAll(key => key),
            RequiredLabels = stored.RequiredLabels.ShowAll(key => key),
            StrictLabels = stored.HasStrictLabels ? true : null,
            Counts = stored.Counts.ShowAll(Show),
            Defaults = hasDefaults ? new(Default(stored.OrganizationDefault), Default(stored.ProjectDefault)) : null,
            Period = stored.Period?.Word(),
            Meter = stored.Meter is { } meter ? Show(meter) : null,
            Outside = stored.Outside is { } outside ? Show(outside) : null,
            OnExceed = stored.OnExceed?.Word(),
            Overage = stored.Overage is { } overage ? new(overage.Percent.Show(), overage.Seconds) : null,
        };
    }

    private static Seq<string> Keys(IReadOnlyList<string>? keys, string field) =>
        Fields.Each(keys, field, Names.Qualified, Sizes.Labels).Unique(field, key => key);

    private static CountRule Read(ResourceCount entry, string field)
    {
        var weight = entry.Weight.Text == PriceWeight ? default(Amount?) : TypedNumbers.ReadDecimal(entry.Weight.Text, $"{field}.weight");
        var unit = entry.Unit is { } given ? TypedNumbers.ReadAmount(given.Text, $"{field}.unit") : Amount.One;
        Invalid.ThrowIf(unit.IsZero, $"{field}.unit", "must be above zero");
        Invalid.ThrowIf(weight is null && entry.Unit is not null, $"{field}.unit", "has no meaning with the weight price");
        Invalid.ThrowIf(entry.Per is not (null or "hour"), $"{field}.per", $"must be hour, not {Names.Quote(entry.Per)}");
        var source = Names.Qualified(entry.Resource, $"{field}.resource");
        return new(source, weight, unit, Selectors.Read(entry.Selector, $"{field}.selector"), entry.Per is not null);
    }

    private static ResourceCount Show(CountRule rule) => new()
    {
        Resource = rule.Source,
        Weight = rule.Weight?.Show() ?? PriceWeight,
        Unit = rule.Unit == Amount.One ? default(Quantity?) : rule.Unit.Show(),
        Per = rule.IsHourly ? "hour" : null,
        Selector = Selectors.Show(rule.Selector),
    };

    private static OutsideMeter Read(ResourceOutside outside)
    {
        var mode = Words.Parse<OutsideMode>(outside.Mode, "outside.mode");
        return mode == OutsideMode.Forward && (outside.MaxAgeSeconds is not null || outside.WhenStale is not null)
            ? throw Refusal.Invalid("outside.mode", "maxAgeSeconds and whenStale apply only to read").AsException()
            : new(
                Names.Id(outside.Meter, "outside.meter"),
                mode,
                outside.MaxAgeSeconds ?? OutsideMeter.DefaultMaxAgeSeconds,
                Words.ParseOptional<WhenStale>(outside.WhenStale, "outside.whenStale") ?? WhenStale.Deny);
    }

    private static ResourceOutside Show(OutsideMeter outside) => outside.Mode == OutsideMode.Read
        ? new(outside.Name, outside.Mode.Word(), outside.MaxAgeSeconds, outside.WhenStale.Word())
        : new(outside.Name, outside.Mode.Word());

    private static EventMeter Read(ResourceMeter meter) => new(
        Labels.Value(meter.EventType, "meter.eventType"),
        Names.Text(meter.ValueProperty, "meter.valueProperty", Names.MaxLength),
        Labels.Parse(meter.Labels, "meter.labels"));

    private static ResourceMeter Show(EventMeter meter) =>
        new() { EventType = meter.EventType, ValueProperty = meter.ValueProperty, Labels = meter.Labels.ShowAll() };
}
