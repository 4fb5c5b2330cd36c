using Headroom.Core.Values;
using Headroom.Engine.Operations;

namespace Headroom.Cli.Replay;

/// <summary>What each customer would have paid for the whole calendar months that a history touches.</summary>
internal sealed record Bills(DateTimeOffset From, DateTimeOffset To, IReadOnlyList<Bill> Customers)
{
    public Quantity Total => Money.Sum(Customers.Select(bill => Bill.Read(bill.Total))).Show();
}

/// <summary>What one organization would have paid.</summary>
/// <param name="Scope">The organization.</param>
/// <param name="Plan">The plan that it was on at the end, if any.</param>
/// <param name="Fees">The prices of its plans and add-ons, for the time that they were in force.</param>
/// <param name="Usage">What the tariffs charged for its rows.</param>
/// <param name="Credit">How much of <paramref name="Usage"/> plan credit paid.</param>
/// <param name="Refused">How many of its rows were refused, and so cost nothing.</param>
internal sealed record Bill(string Scope, string? Plan, Quantity Fees, Quantity Usage, Quantity Credit, int Refused)
{
    public Quantity Total => (Read(Fees) + Read(Usage) - Read(Credit)).Show();

    public static Money Read(Quantity sum) => Money.ParseTotal(sum.Text);
}

/// <summary>The bills under two sets of definitions. A difference is the new total less the old.</summary>
internal sealed record Comparison(Quantity OldTotal, Quantity NewTotal, IReadOnlyList<BillChange> Customers)
{
    public Quantity Difference => (Bill.Read(NewTotal) - Bill.Read(OldTotal)).Show();

    /// <summary>A customer that only one side knows pays nothing on the other.</summary>
    public static Comparison Of(Bills old, Bills proposed)
    {
        var (before, after) = (old.Customers.ToDictionary(bill => bill.Scope), proposed.Customers.ToDictionary(bill => bill.Scope));
        return new(old.Total, proposed.Total,
        [
            .. from scope in before.Keys.Union(after.Keys).Order(ScopeTree.Order)
               let nothing = new Bill(scope, null, 0, 0, 0, 0)
               select new BillChange(scope, before.GetValueOrDefault(scope, nothing), after.GetValueOrDefault(scope, nothing)),
        ]);
    }
}

internal sealed record BillChange(string Scope, Bill Old, Bill New)
{
    public Quantity Difference => (Bill.Read(New.Total) - Bill.Read(Old.Total)).Show();
}
