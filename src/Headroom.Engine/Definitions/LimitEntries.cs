using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Definitions;

/// <summary>A definition's <c>limits</c>, between the API's form and Core's.</summary>
internal static class LimitEntries
{
    /// <summary>Only a grant's limits may be for some values alone.</summary>
    public static Seq<LimitRule> Read(
        Platform platform, IReadOnlyList<LimitEntry>? entries, string field = "limits", bool isGrant = false) =>
        Fields.Each(entries, field, (entry, at) =>
        {
            Invalid.ThrowIf(entry.For is not null && !isGrant, $"{at}.for", "only a grant's limit is for some values alone");
            return Read(platform, entry, at + ".");
        }, Sizes.LimitsPerDefinition).Unique(field, rule => (rule.Key, rule.For));

    public static IReadOnlyList<LimitEntry>? Show(Catalog catalog, Seq<LimitRule> rules) => rules.ShowAll(rule => new LimitEntry
    {
        Resource = rule.Key.Resource,
        Value = ShowValue(catalog.Resource(rule.Key.Resource).Type, rule.Value),
        Selector = Selectors.Show(rule.Key.Selector),
        Per = rule.Key.Per.ShowAll(key => key),
        For = rule.For.ShowAll(),
    });

    public static Quantity ShowValue(ResourceType type, Limit value) =>
        type == ResourceType.Feature ? (Quantity)(value != Limit.Zero) : value.Show();

    /// <summary>A resource that has amounts, which a feature does not.</summary>
    public static Resource Counted(Catalog catalog, string? name, string field) =>
        catalog.Resource(Names.Qualified(name, field), field) is { Type: not ResourceType.Feature } resource
            ? resource
            : throw Refusal.Invalid(field, $"{name} is a feature, which has no amounts").AsException();

    public static LimitRule Read(Platform platform, LimitEntry entry, string prefix)
    {
        var resource = platform.Catalog.Resource(entry.Resource, $"{prefix}resource");
        var per = Fields.Each(entry.Per, $"{prefix}per", Names.Qualified, Sizes.SelectorTerms)
            .Distinct()
            .Order(StringComparer.Ordinal)
            .ToSeq();
        resource.CheckDimensions(per, $"{prefix}per");
        var limitKey = new LimitKey(resource.Name, Selectors.Read(entry.Selector, resource, $"{prefix}selector"), per);
        var values = Labels.Parse(entry.For, $"{prefix}for");
        Invalid.ThrowIf(entry.For is { Count: 0 }, $"{prefix}for", "can't be empty; leave it out to mean every value");
        var other = values.Keys.Except(per).FirstOrDefault();
        Invalid.ThrowIf(other is not null, $"{prefix}for", $"names {Names.Quote(other)}, which is not in per");
        return new(limitKey, platform.ReadLimit(resource, entry.Value, $"{prefix}value")) { For = values };
    }
}
