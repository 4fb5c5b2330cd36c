using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Values;

namespace Headroom.Core.Statements;

/// <summary>The balance over time, in one pass over the charges.</summary>
public static class BalanceHistory
{
    /// <summary>The opening balance of each of some consecutive steps, of which the last holds the present.</summary>
    public static List<(Instant Time, Money Balance)> Of(Account account, List<Window> steps)
    {
        var organization = account.Organization;
        List<Instant> starts = [.. steps.Select(step => step.Start)];
        int StepOf(Instant time)
        {
            var found = starts.BinarySearch(time);
            return found >= 0 ? found : ~found - 1;
        }

        // The last step is left open, since usage may be dated a little ahead.
        List<Window> windows = [.. steps.SkipLast(1), steps[^1] with { End = Times.Latest }];
        var costs = new Fraction[steps.Count];
        foreach (var charge in Charging.ScanSince(organization.Root, starts[0]))
        {
            var last = StepOf(charge.To ?? charge.From);
            for (var i = Math.Max(0, StepOf(charge.From)); i <= last; i++)
            {
                costs[i] += charge.Within(windows[i], organization.Pricing).Money;
            }
        }

        var funds = new Money[steps.Count];
        foreach (var entry in Ledger.FundingSince(account, starts[0]))
        {
            funds[StepOf(entry.Time)] += entry.Amount;
        }

        var (balance, charged) = (account.Balance, default(Fraction));
        List<(Instant, Money)> history = [];
        for (var i = steps.Count - 1; i >= 0; i--)
        {
            balance -= funds[i];
            charged += costs[i];
            history.Add((starts[i], balance + charged.Floor));
        }

        history.Reverse();
        return history;
    }
}
