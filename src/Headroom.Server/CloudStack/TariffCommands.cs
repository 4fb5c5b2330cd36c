using System.Text.Json.Nodes;
using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.Values;
using Headroom.Engine.Definitions;

namespace Headroom.Server.CloudStack;

/// <summary>A tariff's name is also its id.</summary>
internal static class TariffCommands
{
    private const string Item = "quotatariff";

    public static Command[] All { get; } =
    [
        new("quotaTariffList", ["id", "name", "keyword", "usagetype", "startdate", "enddate", "listall", "page", "pagesize"], ListAsync)
        {
            Aliases = ["listQuotaTariff", "quotaTariff"],
        },
        new("quotaTariffCreate", ["name", "usagetype", "value", "startdate", "enddate"], CreateAsync),
        new("quotaTariffUpdate", ["name", "usagetype", "value", "startdate", "enddate"], UpdateAsync) { Aliases = ["updateQuotaTariff"] },
        new("quotaTariffDelete", ["id"], DeleteAsync),
    ];

    private static async Task<JsonObject> ListAsync(SignedCall call)
    {
        var given = call.Given;
        var (name, type, start, end) = (given["name"], UsageType.Filter(given, "usagetype"), given.Time("startdate"), given.End("enddate"));
        var tariffs = (await AllAsync(call)).FindAll(tariff =>
            (name is null || tariff.Name == name)
            && (given["id"] is null || tariff.Name == given["id"])
            && given.MatchesKeyword(tariff.Name!)
            && (type is null || tariff.Resource == type.Name)
            && (start is null || tariff.ValidFrom >= start)
            && (end is null || tariff.ValidTo <= end));
        return CloudStackJson.List(Item, tariffs.Count, given.Page(tariffs).Select(tariff => Show(call, tariff)));
    }

    private static Task<JsonObject> CreateAsync(SignedCall call)
    {
        var tariff = NewTariff(call.Given, UsageType.Numbered(call.Given.Number("usagetype"), "usagetype"));
        var name = call.Given.Required("name");
        return PutAsync(call, name, old => old is null
            ? tariff
            : throw Refusal.Conflict($"There is already a tariff {name}.").AsException());
    }

    // Before version 4.18 CloudStack had one nameless tariff for each usage type, so an update by type alone makes it if need be.
    private static async Task<JsonObject> UpdateAsync(SignedCall call)
    {
        var (given, type) = (call.Given, UsageType.Filter(call.Given, "usagetype"));
        var isByType = type is not null && given["name"] is null;
        var name = isByType ? await OnlyTariffAsync(call, type!) : given.Required("name");
        var (start, end) = (given.Time("startdate"), given.End("enddate"));
        Quantity? price = given["value"] is null ? default(Quantity?) : given.Sum("value").Show();
        return await PutAsync(call, name, old => old switch
        {
            null => isByType ? NewTariff(given, type!) : throw Refusal.NotFound("tariff", name).AsException(),
            _ when type is not null && old.Resource != type.Name =>
                throw Refusal.Invalid("usagetype", $"is not that of the tariff {name}, which prices {old.Resource}").AsException(),
            _ => old with { Price = price ?? old.Price, ValidFrom = start ?? old.ValidFrom, ValidTo = end ?? old.ValidTo },
        });
    }

    // The name of a usage type's only tariff, or the name to give to its first.
    private static async Task<string> OnlyTariffAsync(SignedCall call, UsageType type) =>
        (await AllAsync(call)).FindAll(tariff => tariff.Resource == type.Name).ConvertAll(tariff => tariff.Name!) switch
        {
            [] => type.Name,
            [var only] => only,
            var several => throw Refusal
                .Invalid("name", $"is required, since {type.Name} has several tariffs: {string.Join(", ", several)}").AsException(),
        };

    // CloudStack knows only one plain price for each tariff, so it is not shown those that it would state wrongly.
    private static async Task<List<TariffDefinition>> AllAsync(SignedCall call) =>
        (await call.ListAsync(paging => Kinds.Tariff.List(null, paging)))
            .FindAll(tariff => tariff is { Plans: null, Tiers: null, Included: null, Package: null });

    private static TariffDefinition NewTariff(Parameters given, UsageType type) => new()
    {
        Resource = type.Name,
        Price = given.Sum("value").Show(),
        Unit = type.PricedAmount,
        Per = type.Per,
        ValidFrom = given.Time("startdate"),
        ValidTo = given.End("enddate"),
    };

    private static async Task<JsonObject> DeleteAsync(SignedCall call)
    {
        await call.RunAsync(Kinds.Tariff.Delete(null, call.Given.Required("id")));
        return CloudStackJson.Success();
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
            ["tariffValue"] = CloudStackJson.Number(tariff.Price),
            ["currency"] = call.Currency,
            ["effectiveDate"] = CloudStackJson.Time(tariff.ValidFrom!.Value),
        };
        if (tariff.ValidTo is { } end)
        {
            shown["endDate"] = CloudStackJson.Time(end);
        }

        return shown;
    }
}
