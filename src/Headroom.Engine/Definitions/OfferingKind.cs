using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Edits;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Definitions;

internal sealed class OfferingKind() : MapKind<OfferingDefinition, Offering>("Offering", Permission.Operate)
{
    internal override Map<Offering> Stored(Platform platform, ScopeNode? scope) => platform.Catalog.Offerings;

    internal override void Delete(Platform platform, ScopeNode? scope, string name) => CatalogEdits.DeleteOffering(platform, name);

    internal override Change Put(Platform platform, OfferingDefinition document) =>
        CatalogEdits.Put(platform, new Offering(Names.Id(document.Name, "name"))
        {
            Limits = LimitEntries.Read(platform, document.Limits),
            PerOrganization = LimitEntries.Read(platform, document.PerOrganization, "perOrganization"),
            OrderLimits = Fields.Each(document.OrderLimits, "orderLimits", (entry, field) => Read(platform, entry, field))
                .Unique("orderLimits", each => each.Resource),
        });

    internal override OfferingDefinition Show(Platform platform, ScopeNode? scope, Offering stored) => new()
    {
        Name = stored.Name,
        Limits = platform.Caller.May(Permission.ReadAll) ? LimitEntries.Show(platform.Catalog, stored.Limits) : null,
        PerOrganization = LimitEntries.Show(platform.Catalog, stored.PerOrganization),
        OrderLimits = stored.OrderLimits.ShowAll(order => new OrderLimitEntry(order.Resource, order.Min?.Show(), order.Max?.Show())),
    };

    private static OrderLimit Read(Platform platform, OrderLimitEntry entry, string field)
    {
        var resource = LimitEntries.Counted(platform.Catalog, entry.Resource, $"{field}.resource");
        var order = new OrderLimit(
            resource.Name,
            entry.Min is { } min ? platform.ReadAmount(resource, min, $"{field}.min") : null,
            entry.Max is { } max ? platform.ReadLimit(resource, max, $"{field}.max").Amount : null);
        return order.Min > order.Max ? throw Refusal.Invalid($"{field}.max", "is below min").AsException() : order;
    }
}
