namespace Headroom.Simulation.Tests.Model;

/// <summary>Every figure is the difference between two running totals, so the statements of a period's parts must add up to its own.</summary>
internal static class StatementRules
{
    public static Outcome StatementOf(Scope scope, DateTimeOffset from, DateTimeOffset to)
    {
        List<StatementRow> lines = [.. ChargesOf(scope).GroupBy(charge => charge.Resource).Select(charges => new StatementRow(
            charges.Key, null, null,
            Total(charges, to, charge => charge.Quantity).Floor - Total(charges, from, charge => charge.Quantity).Floor,
            Total(charges, to, charge => charge.Cost).Floor - Total(charges, from, charge => charge.Cost).Floor))];
        var statement = new StatementReply(scope.Path, from, to, "EUR", lines.Sum(line => line.Cost.ToDecimal()), lines);
        var funding = scope.Account.Funding.Where(each => new Span(from, to).Contains(each.Time)).ToLookup(each => each.IsLapse, each => each.Amount);
        return new(200, scope.Parent is not null ? statement : statement with
        {
            OpeningBalance = BalanceBefore(scope, from),
            Credits = funding[false].Sum(),
            Lapses = -funding[true].Sum(),
            ClosingBalance = BalanceBefore(scope, to),
        });
    }

    public static decimal BalanceBefore(Scope organization, DateTimeOffset time) =>
        organization.Account.Funding.Where(each => each.Time < time).Sum(each => each.Amount)
        - ChargesOf(organization).GroupBy(charge => charge.Resource).Sum(charges => Total(charges, time, charge => charge.Cost).Floor);

    public static decimal CostOf(Scope scope, Span span) =>
        (Total(ChargesOf(scope), span.End, charge => charge.Cost) - Total(ChargesOf(scope), span.Start, charge => charge.Cost)).Floor;

    // Charges stay with the organization in which they arose.
    private static IEnumerable<Charge> ChargesOf(Scope scope) =>
        scope.Organization.Account.Charges.Where(charge => charge.Places.Contains(new(scope, null)));

    private static Ratio Total(IEnumerable<Charge> charges, DateTimeOffset before, Func<Charge, Ratio> figure) =>
        Ratio.Sum(charges.Where(charge => charge.Span.Start < before).Select(charge => figure(charge) * charge.Before(before)));
}
