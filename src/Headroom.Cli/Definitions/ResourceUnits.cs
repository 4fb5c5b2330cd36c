using Headroom.Client;
using Headroom.Engine.Billing;

namespace Headroom.Cli.Definitions;

/// <summary>The unit of each of the server's resources, for displaying amounts.</summary>
internal sealed class ResourceUnits(Dictionary<string, string?> units)
{
    /// <summary>Units are only for display, so if they can't be fetched the amounts are shown without them.</summary>
    public static async Task<ResourceUnits> ReadAsync(HeadroomClient client, Invocation run)
    {
        try
        {
            var resources = client.ListDefinitionsAsync<ResourceDefinition>(null, run.Stop);
            return new(await resources.ToDictionaryAsync(each => each.Name!, each => each.Unit));
        }
        catch (HeadroomException)
        {
            return new([]);
        }
    }

    /// <summary>Such as <c>cpu 4 cores, memory 8 GiB</c>.</summary>
    public string Show(IReadOnlyDictionary<string, Quantity> amounts) =>
        string.Join(", ", amounts.Select(each => $"{each.Key} {Figures.Amount(each.Value, units.GetValueOrDefault(each.Key))}"));

    public PriceText PricesOf(string resource) => new("", units.GetValueOrDefault(resource));

    public string Show(LimitViolation over) => Figures.Excess(over, units.GetValueOrDefault(over.Resource));
}
