using Headroom.Core.Values;
using Headroom.Engine.Billing;
using Headroom.Engine.Operations;

namespace Headroom.Cli.Replay;

/// <summary>Writes customers' bills as text. Each bill is rounded to cents first, so that every printed sum adds up.</summary>
internal static class BillText
{
    public static void Print(Bills bills, Comparison? comparison, Printer text)
    {
        var span = $"From {Figures.Moment(bills.From)} to {Figures.Moment(bills.To)}";
        if (comparison is null)
        {
            var rounded = bills with { Customers = [.. bills.Customers.Select(Round)] };
            text.Table(["CUSTOMER", .. Headings], rounded.Customers.Select(bill => (Styled[])[$"{bill.Scope}", .. Cells(bill)]));
            text.Line();
            text.Line($"{span}, the customers would have paid [bold]{Show(rounded.Total)}[/].");
            return;
        }

        Bills Side(Func<BillChange, Bill> side) => bills with { Customers = [.. comparison.Customers.Select(side).Select(Round)] };
        var shown = Comparison.Of(Side(change => change.Old), Side(change => change.New));
        text.Table(["CUSTOMER", "PRICES", .. Headings, ">DIFFERENCE"], shown.Customers.SelectMany(change => (Styled[][])
        [
            [$"{change.Scope}", $"old", .. Cells(change.Old)],
            [Styled.Empty, $"new", .. Cells(change.New), $"{Signed(change.Difference)}"],
        ]));
        text.Line();
        var (old, proposed) = (Show(shown.OldTotal), Show(shown.NewTotal));
        text.Line($"{span}, the customers would have paid [bold]{proposed}[/] instead of [bold]{old}[/] ({Signed(shown.Difference)}).");
    }

    private static string[] Headings => ["PLAN", ">REFUSED", ">FEES", ">USAGE", ">CREDIT", ">TOTAL"];

    private static Bill Round(Bill bill)
    {
        var parts = Cents.Split([Bill.Read(bill.Fees), Bill.Read(bill.Usage), -Bill.Read(bill.Credit)]);
        return bill with { Fees = parts[0].Show(), Usage = parts[1].Show(), Credit = (-parts[2]).Show() };
    }

    private static Styled[] Cells(Bill bill) =>
    [
        $"{bill.Plan ?? "-"}",
        ReplayText.Count(bill.Refused),
        $"{Show(bill.Fees)}",
        $"{Show(bill.Usage)}",
        $"{Show((-Bill.Read(bill.Credit)).Show())}",
        $"{Show(bill.Total)}",
    ];

    private static string Show(Quantity sum) => Sums.Cents(sum, "");

    private static string Signed(Quantity sum) => Bill.Read(sum).IsPositive ? $"+{Show(sum)}" : Show(sum);
}
