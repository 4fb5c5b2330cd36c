using System.Numerics;
using Headroom.Core.Calendar;
using Headroom.Core.Values;

namespace Headroom.Engine.Billing;

/// <summary>
/// Rounds the sums of a statement or an invoice to cents so that they still add up. A total is rounded to the nearest cent,
/// and its parts are rounded up or down to meet it, those nearest to the next cent first.
/// </summary>
public static class Cents
{
    private static readonly BigInteger One = Money.Of(1).Nanos / 100;

    public static InvoiceReply Round(InvoiceReply invoice)
    {
        var lines = Split([.. invoice.Lines.Select(line => Read(line.Amount))]);
        var payers = Split([Read(invoice.CreditApplied), Read(invoice.Collected), Read(invoice.Due)]);
        var fromPlan = Read(invoice.PlanCreditApplied);
        var credits = Split([fromPlan, Read(invoice.CreditApplied) - fromPlan], payers[0]);
        return invoice with
        {
            Lines = [.. invoice.Lines.Zip(lines, (line, sum) => line with { Amount = sum.Show(), Parts = Round(line.Parts, sum) })],
            Total = Money.Sum(lines).Show(),
            CreditApplied = payers[0].Show(),
            PlanCreditApplied = invoice.PlanCreditApplied is null ? default(Quantity?) : credits[0].Show(),
            Collected = invoice.Collected is null ? default(Quantity?) : payers[1].Show(),
            Due = payers[2].Show(),
        };
    }

    public static StatementReply Round(StatementReply statement)
    {
        var lines = Split([.. statement.Lines.Select(line => Read(line.Cost))]);
        return statement with
        {
            Lines = [.. statement.Lines.Zip(lines, (line, cost) => line with { Cost = cost.Show(), Parts = Round(line.Parts, cost) })],
            Total = Money.Sum(lines).Show(),
        };
    }

    /// <summary>Whole cents that add up to the rounded sum of the parts. A part that is whole already stays as it is.</summary>
    public static Money[] Split(IReadOnlyList<Money> parts) => Split(parts, Nearest(Money.Sum(parts)));

    private static List<CostPartRow>? Round(IReadOnlyList<CostPartRow>? parts, Money total) =>
        parts?.Zip(Split([.. parts.Select(part => Read(part.Cost))], total), (part, cost) => part with { Cost = cost.Show() }).ToList();

    private static Money[] Split(IReadOnlyList<Money> parts, Money total)
    {
        var rounded = parts.Select(Down).ToArray();
        var missing = (int)((total - Money.Sum(rounded)).Nanos / One);
        foreach (var index in Enumerable.Range(0, parts.Count).OrderByDescending(i => parts[i] - rounded[i]).Take(missing).ToList())
        {
            rounded[index] += new Money(One);
        }

        return rounded;
    }

    /// <summary>Half a cent goes away from zero.</summary>
    private static Money Nearest(Money sum) => sum.IsNegative ? -Nearest(-sum) : Down(sum + new Money(One / 2));

    private static Money Down(Money sum) => new(sum.Nanos - (((sum.Nanos % One) + One) % One));

    private static Money Read(Quantity? sum) => sum is { } given ? Money.ParseTotal(given.Text) : Money.Zero;
}
