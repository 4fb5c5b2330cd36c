using System.Globalization;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Quotas;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Limits;

public static class QuotaOperations
{
    public static Operation<Page<QuotaRow>> List(string scope, string? resource = null, Paging paging = default) =>
        Operation.In(scope, Permission.Read, node => List(node, resource, paging)).SlowWhen(QuotaView.HasPerLimits);

    /// <summary>The limits that a request with exactly these labels, each written as <c>key=value</c>, would meet.</summary>
    public static Operation<Page<QuotaRow>> Meeting(
        string scope, IReadOnlyList<string> labels, string? resource, Paging paging = default) =>
        Operation.In(scope, Permission.Read, node =>
        {
            var given = ReadLabels(labels);
            return PageOf(ResourcesOf(node, resource).SelectMany(each => QuotaView.Of(node, each, given)), paging);
        });

    /// <summary>An offering's capacity, across all organizations.</summary>
    public static Operation<Page<QuotaRow>> OfOffering(string name, string? resource = null, Paging paging = default)
    {
        Operation<Page<QuotaRow>> With(Func<OfferingNode, Reply<Page<QuotaRow>>> body) => Operation.Global(
            Permission.ReadAll,
            platform => OfferingNode.Open(platform, name) is { } node ? body(node) : Refusal.NotFound("offering", name));

        Reply<Page<QuotaRow>> Read(OfferingNode node) => List(node, resource, paging);
        return With(node => QuotaView.HasPerLimits(node) ? Reply.Then(With(Read).Slow()) : Read(node));
    }

    public static Operation<FeatureReply> Feature(string scope, string name) =>
        new(Permission.Read, (_, node) => Feature(node!, name)) { Scope = scope, IsQuickRead = true };

    public static Operation<Page<FeatureReply>> AllFeatures(string scope, Paging paging = default) =>
        Operation.In(scope, Permission.Read, node =>
        {
            var features = node.Catalog.Resources.Values.Where(resource => resource.Type == ResourceType.Feature);
            return paging.TakeAfter(features, feature => feature.Name, feature => Show(node, feature));
        });

    public static QuotaRow Show(Quota quota) => new(
        quota.Resource.Name,
        Selectors.Show(quota.Selector),
        quota.Limit.Value.Show(),
        quota.Count.Total.Show(),
        quota.Count.Held.Show(),
        quota.Available.Show(),
        quota.ResetsAt?.ToDateTimeOffset(),
        [.. quota.Limit.Sources.Select(source =>
            new QuotaSource(source.Kind.Word(), source.Name, source.Mode.Word(), source.Value.Show()))])
    {
        Unit = quota.Resource.Unit,
        Included = quota.Included?.Show(),
        Reserved = quota.Limit.Key.IsOverall && !quota.Resource.IsMetered ? quota.Count.Reserved.Show() : default(Quantity?),
        PerLimits = quota.PerLimits.ShowAll(per => new PerLimit([.. per.Key.Per], Selectors.Show(per.Key.Selector), per.Value.Show())),
        Per = quota.Limit.Key.Per.ShowAll(key => key),
    };

    /// <summary>Every resource's overall row, and as many of the selectors' rows as fit in one page.</summary>
    internal static List<QuotaRow> Rows(ScopeNode node)
    {
        var selected = 0;
        var rows = QuotaView.Scan(node, new ValueChoice(Sizes.PageItems));
        return [.. rows.Where(quota => quota.Selector is null || ++selected <= Sizes.PageItems).Select(Show)];
    }

    private static Reply<FeatureReply> Feature(ScopeNode node, string name) =>
        node.Catalog.Resource(name, "name") is { Type: ResourceType.Feature } feature
            ? Reply.Ok(Show(node, feature))
            : Refusal.Invalid("name", $"{name} is not a feature");

    private static FeatureReply Show(ScopeNode node, Resource feature) =>
        new(feature.Name, Features.IsEnabled(node, feature)) { Description = feature.Description };

    private static Reply<Page<QuotaRow>> List(Node node, string? resource, Paging paging)
    {
        // A cursor is the number of a row, so no page needs more values than lie before its end.
        var most = (int.TryParse(paging.After, out var last) ? Math.Clamp(last, 0, 1 << 30) : 0) + Sizes.PageItems + 2;
        return PageOf(ResourcesOf(node, resource).SelectMany(each => QuotaView.Scan(node, each, new(most))), paging);
    }

    private static Reply<Page<QuotaRow>> PageOf(IEnumerable<Quota> rows, Paging paging) => paging.TakeAfter(
        rows.Index(), row => row.Index.ToString("d9", CultureInfo.InvariantCulture), row => Show(row.Item), Sizes.PageItems);

    internal static IEnumerable<Resource> ResourcesOf(Node node, string? name) => name is null ? QuotaView.Resources(node)
        : node.Catalog.Resource(name, "resource") is { Type: not ResourceType.Feature } resource ? [resource]
        : [];

    // An empty one asks for a request without labels.
    private static Map<string> ReadLabels(IReadOnlyList<string> given)
    {
        Dictionary<string, string> labels = [];
        foreach (var parts in given.Where(text => text.Length > 0).Select(text => text.Split('=', 2)))
        {
            Invalid.ThrowIf(parts.Length == 1, "label", $"must be a key and a value such as user=ann, not {Names.Quote(parts[0])}");
            Invalid.ThrowIf(!labels.TryAdd(parts[0], parts[1]), "label", $"gives {Names.Quote(parts[0])} twice");
        }

        return Labels.Parse(labels, "label");
    }
}
