using Headroom.Cli.Histories;
using Headroom.Core.Calendar;
using Headroom.Core.Invoicing;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Billing;
using Headroom.Engine.Operations;
using Headroom.Engine.Plans;
using NodaTime;

namespace Headroom.Cli.Replay;

/// <summary>
/// Works out the customers' bills from the engine's own accounts. Each customer is given a deposit that never runs out, and pays
/// what is taken from it. Without one, a month's overage would stay as debt, and the next month's plan credit would pay it off.
/// </summary>
internal sealed class Bookkeeper(ScratchEngine engine, Window months)
{
    private const string DepositId = "replay";
    private static readonly Money Deposit = Money.Of(long.MaxValue);

    private readonly HashSet<ScopePath> customers = [];

    /// <summary>The whole calendar months that the rows touch. A row that ends as a month begins does not touch it.</summary>
    public static Window MonthsOf(IReadOnlyList<HistoryRow> rows, DateTimeZone? zone)
    {
        Window MonthOf(Instant time) => Periods.Around(time, PeriodKind.Month, zone ?? DateTimeZone.Utc);

        var (first, last) = (rows.Min(row => row.Start), rows.Max(row => row.End > row.Start ? row.End.Value - Times.Tick : row.Start));
        return new(Instant.Max(MonthOf(first).Start, Times.Earliest), MonthOf(last).End);
    }

    /// <summary>Makes an organization a customer, before anything is charged to it.</summary>
    public async Task OpenAsync(ScopePath organization)
    {
        if (customers.Add(organization))
        {
            await ReadAsync(AccountOperations.PutCredit(organization.Text, DepositId, new() { Amount = Deposit.Show() }));
        }
    }

    /// <summary>Ends every subscription when the months end, and lets time pass until their fees are invoiced.</summary>
    public async Task<Bills> CloseAsync(IEnumerable<RowVerdict> verdicts, CancellationToken stop)
    {
        var refusals = verdicts.Where(row => row.Verdict == RowVerdict.Refused).CountBy(row => row.Scope.Split(':')[0]).ToDictionary();
        List<string> names = [.. customers.Select(customer => customer.Text).Order(ScopeTree.Order)];
        var (from, to) = (months.Start.ToDateTimeOffset(), months.End.ToDateTimeOffset());

        engine.MoveTo(months.End);
        var plans = await ForEachAsync(names, PlanOf, stop);
        var statements = await ForEachAsync(names, name => StatementOperations.Get(name, from, to), stop);
        var deposits = await ForEachAsync(names, name => AccountOperations.GetCredit(name, DepositId), stop);
        await ForEachAsync(names, SubscriptionOperations.Delete, stop);

        // Without a subscription the open period ends with the calendar month.
        engine.MoveTo(months.End + Duration.FromDays(32));
        var fees = await ForEachAsync(names, FeesOf, stop);
        return new(from, to, [.. names.Select((name, i) =>
        {
            var (usage, paid) = (Bill.Read(statements[i].Total), Deposit - Bill.Read(deposits[i].Remaining));
            return new Bill(name, plans[i].Name, fees[i].Sum.Show(), usage.Show(), (usage - paid).Show(), refusals.GetValueOrDefault(name));
        })]);
    }

    private static Operation<PlanName> PlanOf(string name) => Operation.InOrganization(name, Permission.Read, organization =>
        Reply.Ok(new PlanName(organization.Subscription?.Plan ?? organization.Catalog.DefaultPlan?.Name)));

    private static Operation<Fees> FeesOf(string name) => Operation.InOrganization(name, Permission.Read, organization =>
    {
        var lines = Invoices.List(organization).SelectMany(invoice => invoice.Lines).Where(line => line.Kind != InvoiceLineKind.Usage);
        return Reply.Ok(new Fees(Money.Sum(lines.Select(line => line.Amount))));
    });

    private async Task<T> ReadAsync<T>(Operation<T> operation) => (await engine.RunAsync(operation)).Value;

    private async Task<List<T>> ForEachAsync<T>(List<string> names, Func<string, Operation<T>> operation, CancellationToken stop)
    {
        List<T> values = [];
        foreach (var name in names)
        {
            stop.ThrowIfCancellationRequested();
            values.Add(await ReadAsync(operation(name)));
        }

        return values;
    }

    private sealed record PlanName(string? Name);

    private sealed record Fees(Money Sum);
}
