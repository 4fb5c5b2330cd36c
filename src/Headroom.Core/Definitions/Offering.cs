using Headroom.Core.Values;

namespace Headroom.Core.Definitions;

/// <summary>The least and the most of a resource that one claim may name.</summary>
public sealed record OrderLimit(string Resource, Amount? Min, Amount? Max);

/// <summary>Capacity that many organizations draw on.</summary>
public sealed record Offering(string Name)
{
    /// <summary>Given when it is first stored, so that a later offering of the same name inherits no usage.</summary>
    public string Id { get; init; } = "";

    /// <summary>Across all organizations.</summary>
    public Seq<LimitRule> Limits { get; init; }

    public Seq<LimitRule> PerOrganization { get; init; }

    public Seq<OrderLimit> OrderLimits { get; init; }

    public Map<Policy> Policies { get; init; } = Map<Policy>.Empty;

    public bool WatchesCost => Policies.Values.Any(policy => policy.Resource is null);

    public IEnumerable<LimitRule> Rules =>
    [
        .. Limits,
        .. PerOrganization,
        .. OrderLimits.Select(order => new LimitRule(new LimitKey(order.Resource), new Limit(order.Max))),
        .. Policies.Values.SelectMany(policy => policy.Rules),
    ];

    /// <summary>
    /// Checks the amounts that an order names. One that it already held passes, as does a step toward the allowed
    /// range, so that tighter limits trap no running claim.
    /// </summary>
    public Refusal? RefuseOrder(Map<Amount> resources, Map<Amount>? before, Map<Resource> definitions)
    {
        foreach (var (resource, min, max) in OrderLimits)
        {
            if (!resources.Has(resource))
            {
                continue;
            }

            var amount = resources[resource];
            var held = before?.Has(resource) == true ? before[resource] : (Amount?)null;
            var tooLittle = amount < min && (held is null || amount < held);
            var tooMuch = amount > max && (held is null || amount > held);
            if (tooLittle || tooMuch)
            {
                var unit = definitions[resource]?.Unit;
                var bound = $"{(tooLittle ? "at least" : "at most")} {Units.Of((tooLittle ? min : max)!.Value, resource, unit)}";
                return new(RefusalCode.OrderLimit, $"One claim on offering {Name} takes {bound}, not {Units.Readable(amount, unit)}.")
                {
                    Field = $"resources.{resource}",
                };
            }
        }

        return null;
    }
}
