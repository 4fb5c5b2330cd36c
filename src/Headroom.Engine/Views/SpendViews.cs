using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Quotas;
using Headroom.Core.Scopes;
using Headroom.Core.Statements;
using Headroom.Core.Values;
using Headroom.Engine.Limits;

namespace Headroom.Engine.Views;

/// <summary>A resource that counts what usage costs, so that a limit on it is a budget in money.</summary>
public sealed record Budget(QuotaRow Quota, Trend Trend);

/// <summary>What a scope spends.</summary>
/// <param name="Charged">All charges in this calendar month.</param>
/// <param name="Projection">Where those end up at the month's end.</param>
/// <param name="Budgets">One for each resource that counts prices.</param>
/// <param name="Uncounted">The priced resources that no budget counts in full, and that a cap therefore can't stop.</param>
public sealed record Spending(Quantity Charged, Projection? Projection, IReadOnlyList<Budget> Budgets, IReadOnlyList<string> Uncounted);

public static class SpendViews
{
    /// <summary>The projection of all charges says when they reach <paramref name="threshold"/>.</summary>
    public static Operation<Spending> Of(string scope, Limit threshold) => Operation.In(scope, Permission.Read, node =>
    {
        var month = node.PeriodAt(PeriodKind.Month, node.Now);
        var charged = Statement.Of(node, new(month.Start, node.Now + Times.Tick)).Total;
        var projection = Projection.Of(new(month.Start, default), new(node.Now, Amount.Nearest(charged.Nanos)), month.End, threshold);

        var counted = node.Catalog.Resources.Values.Where(resource => resource.IsMoney).ToList();
        var covered = counted.SelectMany(resource => resource.Counts).Where(rule => rule.Selector is null).Select(rule => rule.Source);
        var uncounted = node.Organization.Pricing.ValidAt(node.Now).Select(each => each.Tariff.Resource).Except(covered);
        return Reply.Ok(new Spending(charged.Show(), projection, [.. counted.Select(each => BudgetOf(node, each))], [.. uncounted]));
    }).Slow();

    private static Budget BudgetOf(ScopeNode node, Resource resource)
    {
        var quota = QuotaView.Scan(node, resource).First();
        return new(QuotaOperations.Show(quota), Trend.Of(node, quota));
    }
}
