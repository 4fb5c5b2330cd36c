using System.Text.Json.Nodes;
using Headroom.Cli.Replay;

namespace Headroom.Cli.Tests;

public sealed class ReplayBillTests : IDisposable
{
    private const string Resources = """
        - {kind: Resource, name: calls, type: metered, period: billing}
        - {kind: Resource, name: seats, type: allocation}

        """;

    private const string Old = """
        - {kind: Plan, name: free, default: true}
        - {kind: Plan, name: pro, price: 31, trialDays: 7}
        - {kind: Addon, name: support, price: 5}
        - {kind: Tariff, name: list, resource: calls, price: 2}

        """;

    private const string Calls = "scope,start,calls\nacme:web,2026-01-05,80\nacme:api,2026-01-25,70\nglobex,2026-01-09,10\n";

    private readonly Shell shell = new();

    public void Dispose() => shell.Dispose();

    [Fact]
    public async Task A_bill_has_the_fees_of_whole_months_even_for_a_customer_without_rows()
    {
        var bills = (await Replay(Old, Calls + "globex,2026-02-02,1\n", "scope,plan,addons\nacme,pro,support=2\nglobex,,\nidle,pro,\n")).Bills!;

        Assert.Equal(["acme pro 82 + 300 - 0 = 382", "globex free 0 + 22 - 0 = 22", "idle pro 62 + 0 - 0 = 62"], bills.Customers.Select(Show));
        Assert.Equal(("2026-01-01", "2026-03-01", "466"), ($"{bills.From:yyyy-MM-dd}", $"{bills.To:yyyy-MM-dd}", bills.Total.Text));
    }

    [Fact]
    public async Task Rows_that_no_tariff_selects_are_free_and_a_warning_names_the_first()
    {
        const string Prices = """
            - {kind: Resource, name: minutes, type: metered, dimensions: [os]}
            - {kind: Tariff, name: linux, resource: minutes, price: 1, selector: {matchLabels: {os: linux}}}
            """;
        const string Rows = "scope,start,os,minutes\nacme,2026-01-05,linux,5\nacme,2026-01-06,Linux,7\nacme,2026-01-07,,9\n";

        var ran = await shell.Pipe(Rows, "replay - -r minutes -l os -o json -f", shell.Write("prices.yaml", Prices))
            .Ends(saying: "No tariff of minutes selects 2 rows, so that use is free. The first is line 3, whose labels are: os=\"Linux\".");

        Assert.Equal("5", ran.As<ReplayReport>().Cost?.Text);
    }

    [Fact]
    public async Task Each_customer_pays_its_own_price_or_else_its_plans_or_else_the_lists()
    {
        var report = await Replay(
            Old + """
                - {kind: Tariff, name: pro, resource: calls, plans: [pro], tiers: [{upTo: 100}, {upTo: 120, price: 1, flat: 3}, {price: 0.5}]}
                - {kind: Tariff, name: deal, scope: initech, resource: calls, price: 7, unit: 100, package: true}
                """,
            Calls + "initech,2026-01-09,101\n",
            "scope,plan\nacme,pro\ninitech,pro\n");

        Assert.Equal(
            ["acme pro 31 + 38 - 0 = 69", "globex free 0 + 20 - 0 = 20", "initech pro 31 + 14 - 0 = 45"], report.Bills!.Customers.Select(Show));
    }

    [Fact]
    public async Task A_change_of_plan_changes_the_fee_and_the_prices_from_its_start()
    {
        var report = await Replay(
            Old + "- {kind: Tariff, name: pro, resource: calls, plans: [pro], price: 1}",
            Calls,
            "scope,plan,start\nacme,pro,2026-01-25\nglobex,,2026-01-09\nglobex,pro,\n");

        Assert.Equal(["acme pro 7 + 230 - 0 = 237", "globex free 8 + 20 - 0 = 28"], report.Bills!.Customers.Select(Show));
    }

    [Fact]
    public async Task Plan_credit_carries_over_but_does_not_pay_for_an_earlier_months_overage()
    {
        var report = await Replay(
            Old + "- {kind: Plan, name: credits, price: 10, credit: {amount: 100, carryUpTo: 20}}",
            "scope,start,calls\nover,2026-01-05,65\nover,2026-02-05,10\nunder,2026-01-05,10\nunder,2026-02-05,65\n",
            "scope,plan\nover,credits\nunder,credits\n");

        Assert.Equal(["over credits 20 + 150 - 120 = 50", "under credits 20 + 150 - 140 = 30"], report.Bills!.Customers.Select(Show));
    }

    [Fact]
    public async Task A_trial_is_free_and_ends_by_itself_even_if_it_began_before_the_history()
    {
        var report = await Replay(
            Old + "- {kind: Plan, name: team, price: 62, trialDays: 14, fallback: pro}",
            "scope,start,calls\nacme,2026-01-05,1\n",
            "scope,plan,status,start\nacme,team,trialing,\nearly,team,trialing,2025-12-25\npaid,team,trialing,2025-03-18\npaid,team,,2025-04-01\n");

        Assert.Equal(["acme pro 17 + 2 - 0 = 19", "early pro 24 + 0 - 0 = 24", "paid team 62 + 0 - 0 = 62"], report.Bills!.Customers.Select(Show));
    }

    [Fact]
    public async Task Prices_for_plans_without_a_file_of_plans_are_pointed_out()
    {
        var report = await Replay(Old + "- {kind: Tariff, name: pro, resource: calls, plans: [pro], price: 1}", Calls);

        Assert.Contains("--plans", Assert.Single(report.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_yearly_plan_and_one_that_began_earlier_are_billed_only_for_the_months_replayed()
    {
        var report = await Replay(
            Old + "- {kind: Plan, name: yearly, price: 365, interval: year}",
            Calls,
            "scope,plan,start\nacme,pro,2024-03-01\nacme,yearly,2025-06-01\nglobex,pro,2025-07-15\nglobex,yearly,2026-02-01\n");

        Assert.Equal(["acme yearly 31 + 300 - 0 = 331", "globex pro 31 + 20 - 0 = 51"], report.Bills!.Customers.Select(Show));
    }

    [Fact]
    public async Task Seats_and_usage_in_one_history_make_one_bill()
    {
        var report = await Replay(
            Old + "- {kind: Tariff, name: seats, resource: seats, price: 31, per: month}",
            "scope,start,end,seats,calls\nacme,2026-01-01,2026-02-01,2,\nacme,2026-01-22,,1,\nacme,2026-01-23,,,9\nacme,2026-01-24,,,-4\n",
            flags: "-r seats");

        Assert.Equal("acme free 0 + 82 - 0 = 82", Show(Assert.Single(report.Bills!.Customers)));
    }

    [Fact]
    public async Task A_claim_without_an_end_is_billed_until_the_month_ends()
    {
        var report = await Replay(
            "- {kind: Tariff, name: seats, resource: seats, price: 31, per: month}",
            "scope,start,end,seats,calls\nacme,2026-01-01,,1,\nacme,2026-01-11,,1,\n",
            flags: "-r seats");

        Assert.Equal(("10", "52"), (report.Cost!.Value.Text, report.Bills!.Total.Text));
    }

    [Fact]
    public async Task The_months_are_those_of_the_time_zone_of_the_history()
    {
        var report = await Replay(
            Old + "- {kind: Scope, name: acme, timeZone: Asia/Tokyo}",
            "scope,start,calls\nacme,2026-02-01 03:00,1\n",
            "scope,plan\nacme,pro\n",
            "--time-zone Asia/Tokyo");

        Assert.Equal("acme pro 31 + 2 - 0 = 33", Show(Assert.Single(report.Bills!.Customers)));
    }

    [Fact]
    public async Task A_comparison_gives_each_customers_old_and_new_bill_and_the_difference()
    {
        const string New = """
            - {kind: Plan, name: free, default: true, limits: [{resource: calls, value: 5}]}
            - {kind: Plan, name: team, price: 49}
            - {kind: Tariff, name: list, resource: calls, price: 1}
            """;
        string[] files =
        [
            shell.Write("calls.csv", Calls), "-f", shell.Write("old.yaml", Resources + Old), "--plans", shell.Write("old.csv", "scope,plan\nacme,pro\n"),
            "--compare", shell.Write("resources.yaml", Resources), "--compare", shell.Write("new.yaml", New),
            "--compare-plans", shell.Write("new.csv", "scope,plan\nacme,team\nlater,team\n"),
        ];

        var ran = await shell.Run("replay -r calls", files).Ends(saying: "old.csv has no row for 1 organization of the history, such as globex.");
        Assert.Equal(
            [
                "CUSTOMER PRICES PLAN REFUSED FEES USAGE CREDIT TOTAL DIFFERENCE",
                "acme old pro 0 31.00 300.00 0.00 331.00",
                "new team 0 49.00 150.00 0.00 199.00 -132.00",
                "globex old free 0 0.00 20.00 0.00 20.00",
                "new free 1 0.00 0.00 0.00 0.00 -20.00",
                "later old - 0 0.00 0.00 0.00 0.00",
                "new team 0 49.00 0.00 0.00 49.00 +49.00",
                "",
                "From 2026-01-01 to 2026-02-01, the customers would have paid 248.00 instead of 351.00 (-103.00).",
                "",
            ],
            ran.Lines[^10..]);

        var json = (await shell.Run("replay -r calls -o json", files).Ends()).As<JsonObject>();
        var (comparison, acme) = (json["comparison"]!, json["comparison"]!["customers"]![0]!);
        Assert.Equal("320 351 248 -103", $"{json["cost"]} {comparison["oldTotal"]} {comparison["newTotal"]} {comparison["difference"]}");
        Assert.Equal("acme 331 199 49 -132", $"{acme["scope"]} {acme["old"]!["total"]} {acme["new"]!["total"]} {acme["new"]!["fees"]} {acme["difference"]}");
    }

    [Fact]
    public async Task Printed_bills_add_up_to_the_cent()
    {
        var prices = shell.Write(
            "prices.yaml", Resources + "- {kind: Plan, name: pro, price: 0.004}\n- {kind: Tariff, name: t, resource: calls, price: 0.003}");
        var plans = shell.Write("plans.csv", "scope,plan\na,pro\nb,pro\n");
        var ran = await shell.Pipe("scope,start,calls\na,2026-01-05,1\nb,2026-01-05,1\n", "replay - -r calls -f", prices, "--plans", plans).Ends();

        Assert.Equal(
            ["a pro 0 0.01 0.00 0.00 0.01", "b pro 0 0.01 0.00 0.00 0.01", "", "From 2026-01-01 to 2026-02-01, the customers would have paid 0.02.", ""],
            ran.Lines[^5..]);
    }

    [Theory]
    [InlineData("scope,plan\nacme,gold\n", "line 2: the definitions have no plan \"gold\". They have free, pro.")]
    [InlineData("scope,plan,addons\nacme,pro,phone\n", "line 2: the definitions have no add-on \"phone\"")]
    [InlineData("scope,plan,addons\nacme,pro,support=two\n", "line 2, column addons: \"support=two\" is not a list of add-ons")]
    [InlineData("scope,plan,addons\nacme,pro,support=0\n", "line 2: addons: the quantity of support must be 1 to")]
    [InlineData("scope,plan,addons\nacme,,support\n", "line 2, column addons: \"support\" needs a plan")]
    [InlineData("scope,plan,status\nacme,pro,paused\n", "line 2, column status")]
    [InlineData("scope,plan,status,start\nacme,pro,trialing,2025-03-18\n", "line 2: this trial ends at 2025-03-25T00:00:00Z, before the history")]
    [InlineData("scope,plan\nacme:web,pro\n", "\"acme:web\" is a project")]
    [InlineData("scope,plan\n,pro\n", "line 2, column scope: is empty")]
    [InlineData("scope,plan\nacme,pro\nacme,free\n", "line 3: acme already has a plan from line 2")]
    [InlineData("scope,tier\nacme,pro\n", "there is no column \"plan\"")]
    [InlineData("scope,plan\n", "has no rows")]
    public async Task A_file_of_plans_that_makes_no_sense_is_an_error_that_says_where(string plans, string message) => await shell
        .Pipe(Calls, "replay - -r calls -f", shell.Write("old.yaml", Resources + Old), "--plans", shell.Write("plans.csv", plans))
        .Ends(ExitCode.Error, message);

    [Theory]
    [InlineData("{kind: Plan, name: pro}", "--compare: --resource calls: the limits define no such resource")]
    [InlineData("{kind: Resource, name: calls, type: allocation}", "--compare: calls is metered in one set of definitions and not in the other")]
    [InlineData(Resources, "plans.csv: line 2: the definitions have no plan \"pro\"")]
    [InlineData(Resources + Old + "- {kind: Tariff, name: t, resource: cpu, price: 1}", "new.yaml")]
    public async Task Definitions_that_cannot_be_compared_are_an_error_that_says_why(string definitions, string message) => await shell
        .Pipe(
            Calls, "replay - -r calls -f", shell.Write("old.yaml", Resources + Old),
            "--plans", shell.Write("plans.csv", "scope,plan\nacme,pro\n"), "--compare", shell.Write("new.yaml", definitions))
        .Ends(ExitCode.Error, message);

    [Fact]
    public async Task Plans_to_compare_need_definitions_to_compare() => await shell
        .Pipe(Calls, "replay - -r calls --compare-plans plans.csv -f", shell.Write("old.yaml", Resources + Old))
        .Ends(ExitCode.Usage, "--compare-plans needs --compare");

    [Fact]
    public async Task A_row_that_is_both_held_and_used_is_an_error() => await shell
        .Pipe("scope,start,end,seats,calls\nacme,2026-01-01,,1,1\n", "replay - -r calls -r seats -f", shell.Write("old.yaml", Resources))
        .Ends(ExitCode.Error, "line 2: seats is held for a time and calls is used at once");

    private static string Show(Bill bill) => $"{bill.Scope} {bill.Plan} {bill.Fees} + {bill.Usage} - {bill.Credit} = {bill.Total}";

    private async Task<ReplayReport> Replay(string prices, string csv, string? plans = null, string flags = "")
    {
        string[] files = ["-f", shell.Write("prices.yaml", Resources + prices), .. plans is null ? [] : new[] { "--plans", shell.Write("plans.csv", plans) }];
        return (await shell.Pipe(csv, $"replay - -r calls {flags} -o json", files).Ends()).As<ReplayReport>();
    }
}
