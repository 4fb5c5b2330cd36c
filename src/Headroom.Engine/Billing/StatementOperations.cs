using Headroom.Core.Calendar;
using Headroom.Core.Scopes;
using Headroom.Core.Statements;
using Headroom.Core.Values;

namespace Headroom.Engine.Billing;

public static class StatementOperations
{
    /// <summary>
    /// By default from the start of this month until now. <paramref name="by"/> is <c>resource</c>, <c>claim</c> or <c>scope</c>.
    /// </summary>
    public static Operation<StatementReply> Get(string scope, DateTimeOffset? from = null, DateTimeOffset? to = null, string? by = null) =>
        Operation.In<StatementReply>(scope, Permission.Read, node =>
        {
            var end = Times.From(to, "to") ?? node.Now + Times.Tick;
            var start = Times.From(from, "from") ?? node.PeriodAt(PeriodKind.Month, Instant.Max(end - Times.Tick, Times.Earliest)).Start;
            return start > end
                ? Refusal.Invalid("to", "is before from")
                : Reply.Ok(Show(node, Statement.Of(node, new(start, end), Words.ParseOptional<Breakdown>(by, "by") ?? Breakdown.Resource)));
        }).Slow();

    private static StatementRow Show(StatementLine line) =>
        new(line.Resource, line.Scope?.Text, line.Claim, line.Quantity.Show(), line.Cost.Show())
        {
            Parts = LineParts.Show(line.Parts),
            Included = line.IsIncluded ? true : null,
        };

    private static StatementReply Show(ScopeNode node, Statement statement) => new(
        node.Path.Text,
        statement.Window.Start.ToDateTimeOffset(),
        statement.Window.End.ToDateTimeOffset(),
        node.Platform.Settings.Currency,
        statement.Total.Show(),
        [.. statement.Lines.Select(Show)])
    {
        OpeningBalance = statement.Balances?.Opening.Show(),
        Credits = statement.Balances?.Credits.Show(),
        Lapses = statement.Balances?.Lapses.Show(),
        ClosingBalance = statement.Balances?.Closing.Show(),
    };
}
