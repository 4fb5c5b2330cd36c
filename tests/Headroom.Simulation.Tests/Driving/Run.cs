using Headroom.Engine;
using Headroom.Engine.Access;
using Headroom.Engine.Billing;
using Headroom.Engine.Verification;
using Headroom.Simulation.Tests.Steps;
using NodaTime;

namespace Headroom.Simulation.Tests.Driving;

/// <summary>One seed's history: random steps go to the engine and to the model, and every answer must agree.</summary>
internal sealed class Run : IAsyncDisposable
{
    private const int StepsShown = 60;

    private readonly TestStorage storage;
    private readonly List<Replica> replicas = [];
    private readonly List<string> journal = [];
    private readonly Dice dice;
    private readonly World world;
    private readonly Script script;
    private readonly bool hasShortTurns;

    // Where a new replica's clock starts. It is behind the store's time, which must not run backward for that.
    private DateTimeOffset wallClock;

    public Run(StoreKind store, int seed, bool hasShortTurns)
    {
        (storage, dice, this.hasShortTurns) = (new(store), new(seed), hasShortTurns);
        wallClock = new DateTimeOffset(2028, 1, 1, 0, 0, 0, TimeSpan.Zero).AddHours(dice.Below(366 * 24));
        world = new(wallClock);
        script = new(dice, world, (Theme)(seed % 5), hasBudgets: seed % 2 == 0);
        replicas.AddRange(Enumerable.Range(0, store == StoreKind.Postgres ? 2 : 1).Select(_ => StartReplica()));
    }

    /// <summary>The kinds of answer that were compared, such as <c>claim 403 quota_exceeded</c>.</summary>
    public HashSet<string> Seen { get; } = [];

    /// <summary>The rules of prices, plans and budgets that came into play.</summary>
    public IEnumerable<string> Reached => world.Reached;

    public string LastSteps =>
        string.Join('\n', journal.TakeLast(Environment.GetEnvironmentVariable("HEADROOM_SIMULATION_SEED") is null ? StepsShown : journal.Count));

    public async Task PlayAsync(int rounds)
    {
        foreach (var step in script.Opening())
        {
            await SendAsync([step]);
        }

        for (var round = 1; round <= rounds; round++)
        {
            await (dice.Below(100) switch
            {
                < 55 => SendAsync([script.Next()], MaybeFault()),
                < 77 => SendAsync(script.NextBatch(), MaybeFault()),
                < 90 => PassTimeAsync(),
                < 95 => EditDefinitionsAsync(),
                < 97 => RestartAsync(),
                _ => CheckEverythingAsync(),
            });
        }

        await RestartAsync();
        await CheckEverythingAsync();
        foreach (var check in new[] { VerificationOperations.CheckOrganizations(default), VerificationOperations.CheckOfferings() })
        {
            Assert.Empty((await replicas[0].Engine.RunAsync(Credential.System, check)).Value.Differences);
        }
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var replica in replicas)
        {
            await replica.DisposeAsync();
        }

        storage.Dispose();
    }

    private async Task SendAsync(List<Step> steps, Fault fault = Fault.None)
    {
        var replica = dice.Pick(replicas);
        journal.Add($"{world.Now:u} replica {replicas.IndexOf(replica)}{(fault == Fault.None ? "" : $", commit {fault}")}");
        replica.Store.Next = fault;
        var replies = steps is [var only]
            ? [await only.RunAlone(replica.Engine)]
            : await replica.Engine.RunAsync(Credential.System, [.. steps.Select(step => step.Operation)]);

        // A batch that changes nothing has no commit to fail.
        (var struck, replica.Store.Next) = (replica.Store.Next != fault, Fault.None);
        foreach (var (step, reply) in steps.Zip(replies))
        {
            var actual = Facts.Of(reply.Status, reply.Body);
            journal.Add($"  {step.Text} -> {actual}");
            var outcome = struck && fault == Fault.Lost ? null : step.Expect();
            if (!step.OnlyReads)
            {
                world.React();
            }

            var expected = struck ? "503 unavailable 1" : Facts.Of(outcome!.Status, outcome.Body);
            Assert.True(expected == actual, $"{step.Text}\n  model:  {expected}\n  engine: {actual}\n  {reply.Problem?.Detail}");
            Seen.Add(struck ? $"{fault}" : $"{step.Text.Split(' ')[0]} {reply.Status} {reply.Problem?.Code}".TrimEnd());
        }
    }

    private async Task CheckEverythingAsync()
    {
        await SendAsync([.. script.ReadEverything()]);
        foreach (var organization in world.Organizations)
        {
            var sum = 0m;
            for (var after = ""; after is not null;)
            {
                var read = AccountOperations.ReadLedger(organization.Path, new(1000, after));
                var page = (await dice.Pick(replicas).Engine.RunAsync(Credential.System, read)).Value;
                (sum, after) = (sum + page.Items.Sum(entry => entry.Amount.ToDecimal()), page.Next);
            }

            journal.Add($"the ledger of {organization.Path} adds up to {sum}");
            Assert.Equal(organization.Account.Balance, sum);
        }
    }

    private async Task PassTimeAsync()
    {
        await WithdrawRivalsAsync();
        var to = script.NextTime();
        if (TimersMayLag && dice.Percent(50))
        {
            journal.Add($"the clock jumps to {to:u}, and no timer fires");
            wallClock = to;
            replicas.ForEach(replica => replica.Clock.Set(to));
        }
        else
        {
            journal.Add($"time passes until {to:u}");
            await dice.Pick(replicas).Engine.AdvanceAsync(Instant.FromDateTimeOffset(to));
        }

        world.Advance(to);
    }

    private async Task EditDefinitionsAsync()
    {
        await WithdrawRivalsAsync();
        await DrainAsync();
        var mayLag = TimersMayLag && dice.Percent(50);
        await SendAsync([script.NextDefinition()], MaybeFault());
        await (mayLag ? Task.CompletedTask : DrainAsync());
    }

    private async Task DrainAsync()
    {
        var engine = dice.Pick(replicas).Engine;
        Assert.True(await engine.IsReadyAsync());
        await engine.DrainAsync();
    }

    // An organization catches up by itself when it is next asked. Only what it owes to others on an offering needs a timer.
    private bool TimersMayLag => !world.Claims.Exists(claim => claim.Content.Offering is not null && claim.Phase != "granted");

    // When room appears in several organizations at one instant, the contract leaves open which of them gets an offering's last room.
    private Task WithdrawRivalsAsync()
    {
        var rivals = world.Claims.FindAll(claim => claim.Content.Offering == Script.SharedOffering && claim.Phase != "granted");
        List<Step> releases = [.. rivals.Where(claim => claim.Phase == "pending").Select(claim => script.Claims.Release(claim.Scope.Path, claim.Id))];
        return releases.Count > 0 && rivals.DistinctBy(claim => claim.Scope.Organization).Count() > 1 ? SendAsync(releases) : Task.CompletedTask;
    }

    private async Task RestartAsync()
    {
        var index = dice.Below(replicas.Count);
        journal.Add($"replica {index} restarts");
        await replicas[index].DisposeAsync();
        replicas[index] = StartReplica();
    }

    private Replica StartReplica()
    {
        var options = new EngineOptions { CacheRecords = dice.Pick(1, 25, 100_000) };
        return new(storage, wallClock, hasShortTurns ? options with { StepsPerBatch = dice.Pick(1, 8, 30) } : options, journal.Add);
    }

    // With short turns a request takes several commits, and the model can't know which of its operations the failed one held.
    private Fault MaybeFault() => !hasShortTurns && dice.Percent(8) ? dice.Pick(Fault.Lost, Fault.Unacknowledged) : Fault.None;
}
