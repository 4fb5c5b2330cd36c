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
        Per = quota.Limit.Key.Per.ShowAll(key => key),
    };

    /// <summary>Every resource's overall row, and as many of the selectors' rows as fit in one page.</summary>
    internal static List<QuotaRow> Rows(ScopeNode node)
    {
        var selected = 0;
        var rows = QuotaView.Scan(node, Sizes.PageItems);
        return [.. rows.Where(quota => quota.Selector is null || ++selected <= Sizes.PageItems).Select(Show)];
    }

    private static Reply<FeatureReply> Feature(ScopeNode node, string name) =>
        node.Catalog.Resource(name, "name") is { Type: ResourceType.Feature } feature
            ? Reply.Ok(Show(node, feature))
            : Refusal.Invalid("name", $"{name} is not a feature");

    private static FeatureReply Show(ScopeNode node, Resource feature) => new(feature.Name, Features.IsEnabled(node, feature));

    private static Reply<Page<QuotaRow>> List(Node node, string? resource, Paging paging)
    {
        // A cursor is the number of a row, so no page needs more values than lie before its end.
        var most = (int.TryParse(paging.After, out var last) ? Math.Clamp(last, 0, 1 << 30) : 0) + Sizes.PageItems + 2;
        var rows = (resource is null ? QuotaView.Scan(node, most) : Of(node, node.Catalog.Resource(resource, "resource"), most)).Index();
        return paging.TakeAfter(
            rows, row => row.Index.ToString("d9", CultureInfo.InvariantCulture), row => Show(row.Item), Sizes.PageItems);
    }

    private static IEnumerable<Quota> Of(Node node, Resource resource, int mostValues) =>
        resource.Type == ResourceType.Feature ? [] : QuotaView.Scan(node, resource, mostValues);
}
