using Headroom.Core.Calendar;
using Headroom.Core.Edits;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Billing;

public static class TariffOperations
{
    /// <summary>Every version of a tariff that was or will be in force, deleted ones too, oldest first.</summary>
    public static Operation<Page<TariffDefinition>> History(string? scope, string name, Paging paging = default) =>
        new(Permission.Read, (platform, node) =>
        {
            var lists = Tariffs.Stored(platform, TariffKind.OwnerOf(node)).Prices.Values;
            var versions = lists.SelectMany(list => list.Versions).Where(tariff => tariff.Name == name).OrderBy(tariff => tariff.ValidFrom);
            return paging.TakeAfter(versions, tariff => tariff.ValidFrom.Key(), tariff => TariffKind.Show(tariff, node?.Path));
        })
        { Scope = scope };

    /// <summary>Every organization's own tariffs. It takes longer the more organizations there are.</summary>
    public static Operation<Page<TariffDefinition>> OfCustomers(Paging paging) => Operation.Global(Permission.ReadAll, platform =>
    {
        var tariffs = platform.State.Organizations()
            .Select(name => platform.Load(ScopePath.Parse(name)))
            .OfType<Organization>()
            .SelectMany(owner => Tariffs.Stored(platform, owner).Stated.Values.Select(tariff => TariffKind.Show(tariff, owner.Name)));
        return paging.TakeAfter(tariffs, tariff => $"{tariff.Scope} {tariff.Name}", tariff => tariff);
    }).Slow();

    /// <summary>The tariffs that a scope's organization pays by now, in order of resource and name.</summary>
    public static Operation<Page<TariffDefinition>> Prices(string scope, Paging paging = default) =>
        Operation.In(scope, Permission.Read, node =>
        {
            var tariffs = node.Organization.Pricing.ValidAt(node.Now)
                .Select(each => (each.Tariff, each.IsOwn, Cursor: $"{each.Tariff.Resource} {each.Tariff.Name} {(each.IsOwn ? 0 : 1)}"))
                .OrderBy(each => each.Cursor, StringComparer.Ordinal);
            return paging.TakeAfter(
                tariffs, each => each.Cursor, each => TariffKind.Show(each.Tariff, each.IsOwn ? node.Organization.Name : null));
        }).Slow();
}
