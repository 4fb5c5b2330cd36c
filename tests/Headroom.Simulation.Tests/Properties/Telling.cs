using System.Text.Json;
using System.Text.RegularExpressions;
using Headroom.Engine.Access;
using Headroom.Engine.Audit;
using Headroom.Engine.Billing;
using Headroom.Engine.Definitions;
using Headroom.Engine.Files;
using Headroom.Engine.Limits;
using Headroom.Engine.Operations;
using Headroom.Engine.Verification;
using Headroom.Simulation.Tests.Driving;

namespace Headroom.Simulation.Tests.Properties;

/// <summary>A new installation that a story is told to. No timer runs, so it catches up only when it is asked something.</summary>
internal sealed partial class Telling : IAsyncDisposable
{
    private readonly TestStorage storage = new();
    private readonly Replica replica;

    public Telling(Story story)
        : this(story.Commands[0].Time)
    {
    }

    public Telling(DateTimeOffset start) => replica = new(storage, start, new(), fault => Assert.Fail(fault));

    public static string Show(object? body) => RandomId().Replace(JsonSerializer.Serialize(body, HeadroomJson.Options), "");

    public void MoveTo(DateTimeOffset time) => replica.Clock.Set(time);

    public async Task<Reply> SendAsync(Command command)
    {
        MoveTo(command.Time);
        return await SendAsync(command.Operation);
    }

    public async Task<Reply> SendAsync(Operation operation) => (await replica.Engine.RunAsync(Credential.System, [operation]))[0];

    public async Task<Reply<T>> AskAsync<T>(Operation<T> operation) => await replica.Engine.RunAsync(Credential.System, operation);

    public async Task<T> ReadAsync<T>(Operation<T> operation) => (await AskAsync(operation)).Value;

    public Task ApplyAsync(string yaml) => ReadAsync(ApplyOperations.Apply(DefinitionFiles.ReadYaml(System.Text.Encoding.UTF8.GetBytes(yaml))));

    public async Task<decimal> BalanceAsync() => (await ReadAsync(AccountOperations.Balance(Story.Organization))).Balance.ToDecimal();

    public async Task<IReadOnlyList<InvoiceReply>> InvoicesAsync() => (await ReadAsync(InvoiceOperations.List(Story.Organization, new(1000)))).Items;

    public async Task<IReadOnlyList<LedgerRow>> LedgerAsync()
    {
        var page = await ReadAsync(AccountOperations.ReadLedger(Story.Organization, new(1000)));
        Assert.Null(page.Next);
        return page.Items;
    }

    /// <summary>All that can be asked about the organization. Of the ledger it has the sums, since its entries depend on when it was posted.</summary>
    public async Task<List<string>> EverythingAsync(DateTimeOffset since) =>
    [
        Show(await ReadAsync(AccountOperations.Balance(Story.Organization))),
        Show(await ReadAsync(AccountOperations.ListCredits(Story.Organization, new(1000)))),
        Show(await ReadAsync(QuotaOperations.List(Story.Organization))),
        Show(await ReadAsync(QuotaOperations.List(Story.Project))),
        Show(await ReadAsync(StatementOperations.Get(Story.Organization, since))),
        Show((await ReadAsync(VerificationOperations.CheckOrganizations(default))).Differences),
        .. (await InvoicesAsync()).Select(Show),
        .. (await ReadAsync(AuditOperations.Alerts(Story.Organization, new(1000)))).Items.Select(Show),
        .. (await LedgerAsync())
            .AggregateBy(entry => (entry.Kind, entry.Resource, entry.Credit), 0m, (sum, entry) => sum + entry.Amount.ToDecimal())
            .Select(each => $"{each.Key} {each.Value:0.#########}")
            .Order(),
    ];

    public async ValueTask DisposeAsync()
    {
        await replica.DisposeAsync();
        storage.Dispose();
    }

    // An alert's id, and the part of an invoice's number that comes from the organization's id.
    [GeneratedRegex("""(?<="id":")[0-9a-z]{13}|(?<="number":")[0-9A-Z]{8}""")]
    private static partial Regex RandomId();
}
