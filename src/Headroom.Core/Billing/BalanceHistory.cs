namespace Headroom.Core.Billing;

/// <summary>The balance over time, in one pass over the charges.</summary>
public static class BalanceHistory
{
    /// <summary>The opening balance of each of some consecutive steps, of which the last holds the present.</summary>
    public static List<(Instant Time, Money Balance)> Of(Account account, List<Window> steps)
    {
        var organization = account.Organization;
        List<Instant> starts = [.. steps.Select(step => step.Start)];
        int StepOf(Instant time) => starts.BinarySearch(time) is var index && index >= 0 ? index : ~index - 1;

        // The last step is left open, since usage may be dated a little ahead.
        var (costs, funds) = (new Fraction[steps.Count], new Money[steps.Count]);
        foreach (var charge in Charging.Since(organization.Root, starts[0]))
        {
            for (var (i, last) = (Math.Max(0, StepOf(charge.From)), StepOf(charge.To ?? charge.From)); i <= last; i++)
            {
                costs[i] += charge.Within(i == steps.Count - 1 ? steps[i] with { End = Times.Latest } : steps[i], organization.Catalog, account.Months).Money;
            }
        }

        foreach (var (_, entry) in Ledger.Read(account, new LogRange(starts[0])).Where(row => row.Entry.Kind != EntryKind.Charge && row.Entry.Time >= starts[0]))
        {
            funds[StepOf(entry.Time)] += entry.Amount;
        }

        var (balance, charged) = (account.Balance, default(Fraction));
        List<(Instant, Money)> history = [];
        for (var i = steps.Count - 1; i >= 0; i--)
        {
            (balance, charged) = (balance - funds[i], charged + costs[i]);
            history.Add((starts[i], balance + charged.Floor));
        }

        history.Reverse();
        return history;
    }
}
