using System.Runtime.CompilerServices;
using System.Text.Json.Serialization;
using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Definitions;

/// <summary>
/// The definitions that all organizations share. Limits are worked out from it at each decision, so an edit binds at once.
/// </summary>
public sealed record Catalog
{
    private static readonly ConditionalWeakTable<Map<Resource>, Dictionary<string, Seq<(Resource, CountRule)>>> CountsBySource = [];

    /// <summary>One row, under the shared root.</summary>
    public static Table<Catalog> Table { get; } = new(1) { Cached = true };

    public static Catalog Empty { get; } = new()
    {
        Resources = Map<Resource>.Empty.With(Definitions.Resource.Projects.Name, Definitions.Resource.Projects),
    };

    public long Revision { get; init; }

    public Instant ChangedAt { get; init; }

    public Map<Resource> Resources { get; init; } = Map<Resource>.Empty;

    public Map<Offering> Offerings { get; init; } = Map<Offering>.Empty;

    public Map<Plan> Plans { get; init; } = Map<Plan>.Empty;

    public Map<Addon> Addons { get; init; } = Map<Addon>.Empty;

    public Map<ApprovalRule> ApprovalRules { get; init; } = Map<ApprovalRule>.Empty;

    /// <summary>As they were last stated.</summary>
    public Map<Tariff> Tariffs { get; init; } = Map<Tariff>.Empty;

    /// <summary>Their whole history, by resource.</summary>
    public Map<PriceList> Prices { get; init; } = Map<PriceList>.Empty;

    /// <summary>Goes up whenever prices begin to tell apart claims that they did not before.</summary>
    [JsonPropertyName("priceShape")]
    public long PriceClasses { get; init; }

    /// <summary>Goes up whenever allocations begin to add something else to a counted resource.</summary>
    public long HourlyRules { get; init; }

    /// <summary>When <see cref="HourlyRules"/> last went up.</summary>
    public Instant HourlyRulesChangedAt { get; init; }

    /// <summary>What plans and add-ons cost before each edit of a price or an interval, oldest first.</summary>
    public Seq<FormerPrice> FormerPrices { get; init; }

    /// <summary>The plans that were the default before, oldest first.</summary>
    public Seq<FormerPlan> FormerDefaults { get; init; }

    /// <summary>
    /// The definitions whose use is being searched for, each with the id of its search. Any new use takes its entry away.
    /// </summary>
    public Map<string> Searches { get; init; } = Map<string>.Empty;

    public bool HasPrices => Prices.Count > 0 || Resources.Values.Any(resource => resource.IsMoney)
        || Plans.Values.Concat<Product>(Addons.Values).Any(product => product.Price?.IsZero == false || product.Credit is not null);

    public Plan? DefaultPlan => Plans.Find(plan => plan.Default);

    /// <summary>Every limit that a shared definition states, with the definition that states it.</summary>
    public IEnumerable<(string Owner, LimitRule Rule)> Rules =>
    [
        .. Resources.Values.SelectMany(
            counted => counted.Counts, (counted, rule) => ($"resource {counted.Name}", LimitRule.StandIn(rule.Source, rule.Selector))),
        .. Offerings.Values.SelectMany(offering => offering.Rules, (offering, rule) => ($"offering {offering.Name}", rule)),
        .. Plans.Values.SelectMany(plan => plan.Rules, (plan, rule) => ($"plan {plan.Name}", rule)),
        .. Addons.Values.SelectMany(addon => addon.Limits, (addon, rule) => ($"add-on {addon.Name}", rule)),
        .. ApprovalRules.Values.Select(rule => ($"approval rule {rule.Name}", new LimitRule(new LimitKey(rule.Resource), rule.UpTo))),
        .. Tariffs.Values.Select(tariff => ($"tariff {tariff.Name}", LimitRule.StandIn(tariff.Resource, tariff.Selector))),
    ];

    /// <summary>The rules that count a resource, each with the resource that it adds to.</summary>
    public Seq<(Resource Counted, CountRule Rule)> CountsOf(string source) =>
        CountsBySource.GetValue(Resources, IndexCounts).GetValueOrDefault(source);

    /// <summary>Refuses a label that none of these resources knows, nor any that is counted from them, if one of them is strict.</summary>
    public void CheckStrictLabels(Map<Amount> amounts, Map<string> labels)
    {
        if (labels.Count == 0 || !HasStrictLabels(amounts))
        {
            return;
        }

        var known = amounts.Keys.SelectMany(name => CountsOf(name).Select(each => each.Counted).Append(Resources[name]))
            .SelectMany(resource => resource?.Dimensions.Concat(resource.RequiredLabels) ?? [])
            .Distinct().Order(StringComparer.Ordinal).ToList();
        if (labels.Keys.Except(known).FirstOrDefault() is { } unknown)
        {
            var choices = known.Count == 0 ? "they have none" : $"they have {string.Join(", ", known)}";
            throw Refusal.Invalid($"labels.{unknown}", $"is not a label of the resources in this request; {choices}").AsException();
        }
    }

    public string? DefaultPlanAt(Instant time) => FormerDefaults.At(time) is { } former ? former.Plan : DefaultPlan?.Name;

    public Resource Resource(string name, string field = "resources") =>
        Resources[name] ?? throw Refusal.Unregistered("resource", name, field).AsException();

    public Offering Offering(string name, string field = "offering") =>
        Offerings[name] ?? throw Refusal.Unregistered("offering", name, field).AsException();

    private static Dictionary<string, Seq<(Resource, CountRule)>> IndexCounts(Map<Resource> resources) => resources.Values
        .SelectMany(counted => counted.Counts, (counted, rule) => (counted, rule))
        .GroupBy(each => each.rule.Source)
        .ToDictionary(group => group.Key, group => group.ToSeq());

    private bool HasStrictLabels(Map<Amount> amounts)
    {
        foreach (var (name, _) in amounts)
        {
            if (Resources[name]?.HasStrictLabels == true || CountsOf(name).Any(each => each.Counted.HasStrictLabels))
            {
                return true;
            }
        }

        return false;
    }
}
