using System.Text.Json.Nodes;
using Headroom.Engine.Definitions;

namespace Headroom.Server.CloudStack;

/// <summary>A tariff's name is also its id.</summary>
internal static class TariffCommands
{
    private const string Item = "quotatariff";

    public static Command[] All { get; } =
    [
        new("quotaTariffList", ["name", "usagetype", "startdate", "enddate", "listall", "page", "pagesize"], ListAsync),
        new("quotaTariffCreate", ["name", "usagetype", "value", "startdate", "enddate"], CreateAsync),
        new("quotaTariffUpdate", ["name", "value", "enddate"], UpdateAsync),
        new("quotaTariffDelete", ["id"], DeleteAsync),
    ];

    private static async Task<JsonObject> ListAsync(SignedCall call)
    {
        var given = call.Given;
        var (name, type, start, end) = (given["name"], UsageType.Filter(given, "usagetype"), given.Time("startdate"), given.End("enddate"));
        var tariffs = (await call.ListAsync(paging => Kinds.Tariff.List(null, paging))).FindAll(tariff =>
            (name is null || tariff.Name == name)
            && (type is null || tariff.Resource == type.Name)
            && (start is null || tariff.ValidFrom >= start)
            && (end is null || tariff.ValidTo <= end));
        return Wire.List(Item, tariffs.Count, given.Page(tariffs).Select(tariff => Show(call, tariff)));
    }

    private static Task<JsonObject> CreateAsync(SignedCall call)
    {
        var (given, type) = (call.Given, UsageType.Numbered(call.Given.Number("usagetype"), "usagetype"));
        var name = given.Required("name");
        var tariff = new TariffDefinition
        {
            Resource = type.Name,
            Price = given.Sum("value").Show(),
            Unit = type.PricedAmount,
            Per = type.Per,
            ValidFrom = given.Time("startdate"),
            ValidTo = given.End("enddate"),
        };
        return PutAsync(call, name, old => old is null
            ? tariff
            : throw Refusal.Conflict($"There is already a tariff {name}.").AsException());
    }

    private static Task<JsonObject> UpdateAsync(SignedCall call)
    {
        var (name, end) = (call.Given.Required("name"), call.Given.End("enddate"));
        Quantity? price = call.Given["value"] is null ? default(Quantity?) : call.Given.Sum("value").Show();
        return PutAsync(call, name, old => old is null
            ? throw Refusal.NotFound("tariff", name).AsException()
            : old with { Price = price ?? old.Price, ValidTo = end ?? old.ValidTo });
    }

    private static async Task<JsonObject> DeleteAsync(SignedCall call)
    {
        await call.RunAsync(Kinds.Tariff.Delete(null, call.Given.Required("id")));
        return Wire.Success();
    }

    // Reading and writing are one operation, so no other change comes between them.
    private static async Task<JsonObject> PutAsync(SignedCall call, string name, Func<TariffDefinition?, TariffDefinition> edit)
    {
        var stored = await call.RunAsync(Operation.Global(Kinds.Tariff.Permission, platform =>
        {
            var old = platform.Catalog.Tariffs.Has(name) ? Kinds.Tariff.Get(null, name).Body(platform, null).Value : null;
            return Kinds.Tariff.Put(null, name, edit(old)).Body(platform, null);
        }).Audited("tariff.put", name));
        return new() { [Item] = Show(call, stored) };
    }

    private static JsonObject Show(SignedCall call, TariffDefinition tariff)
    {
        var type = UsageType.Of(tariff.Resource);
        var isUsualUnit = type.Id != 0 && tariff.Unit == type.PricedAmount && tariff.Per == type.Per;
        var shown = new JsonObject
        {
            ["id"] = tariff.Name,
            ["name"] = tariff.Name,
            ["usageType"] = type.Id,
            ["usageName"] = type.Name,
            ["usageUnit"] = isUsualUnit ? type.UnitName : $"{tariff.Unit}*{tariff.Per}".TrimEnd('*'),
            ["tariffValue"] = Wire.Number(tariff.Price),
            ["currency"] = call.Currency,
            ["effectiveDate"] = Wire.Time(tariff.ValidFrom!.Value),
        };
        if (tariff.ValidTo is { } end)
        {
            shown["endDate"] = Wire.Time(end);
        }

        return shown;
    }
}
