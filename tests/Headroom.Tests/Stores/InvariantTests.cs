using Headroom.Core.Alerts;
using Headroom.Core.Billing;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Access;
using Headroom.Engine.Claims;
using Headroom.Engine.Operations;
using Microsoft.Extensions.DependencyInjection;

namespace Headroom.Tests.Stores;

public class InvariantTests
{
    private static readonly Dictionary<string, Action<ScopeNode>> Breaches = new()
    {
        ["used"] = scope => SetCount(scope, new(-Amount.One, default)),
        ["held"] = scope => SetCount(scope, new(Amount.One, -Amount.One)),
        ["credit"] = scope =>
        {
            var state = scope.Records.Get(AccountState.Table)!;
            scope.Records.Set(AccountState.Table, "", state with { Lots = [state.Lots[0] with { Left = Money.Parse("11") }] });
        },
    };

    [Theory, InlineData("used"), InlineData("held"), InlineData("credit")]
    public async Task A_command_that_would_store_an_impossible_figure_fails_alone_and_is_counted(string breach)
    {
        const string Given = "[{kind: Resource, name: cpu, type: allocation}, {kind: Scope, name: acme}]";
        await using var server = await TestServer.StartAsync(given: Given, settings: new() { ["Logging:LogLevel:Default"] = "None" });
        await server.Put("acme/credits/first", "{amount: 10}").Is(201);
        var claim = new ClaimRequest { Resources = new Dictionary<string, Quantity> { ["cpu"] = 1 } };
        var faulty = Operation.In("acme", Permission.Operate, scope =>
        {
            Breaches[breach](scope);
            return Reply.NoContent();
        });

        var replies = await server.Engine.RunAsync(
            Credential.System, [ClaimOperations.Put("acme", "before", claim), faulty, ClaimOperations.Put("acme", "after", claim)]);

        Assert.Equal([201, 500, 201], replies.Select(reply => reply.Status));
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
        Assert.Matches("headroom_invariant_failures_total[^ ]* [1-9]", (await server.Get("/metrics").Is(200)).Text);
    }

    [Fact]
    public async Task Timed_work_that_a_request_begins_is_checked_though_its_turn_ends_first()
    {
        const string Given = "[{kind: Resource, name: cpu, type: allocation, defaults: {organization: 500}}, {kind: Scope, name: acme}]";
        var listener = new FaultyListener();
        await using var server = await TestServer.StartAsync(given: Given, settings: new() { ["Logging:LogLevel:Default"] = "None" }, customize: builder =>
        {
            new Fairness.StoreWatch().Install(builder);
            builder.Services.AddSingleton<IListener>(listener);
        });
        await server.Put("acme/claims/all", "{resources: {cpu: 500}, ttlSeconds: 1}").Is(201);
        var waiting = Enumerable.Range(0, 500).Select(i => $"{{method: PUT, path: /v1/scopes/acme/claims/{i}, body: {{resources: {{cpu: 1}}, wait: true}}}}");
        await server.Post("/v1/batch", $"{{operations: [{string.Join(", ", waiting)}]}}").Is(200);
        ((Engine.Timers.TestClock)server.Engine.Options.Clock).Set(DateTimeOffset.Parse(TestServer.Start, null).AddSeconds(1));

        listener.IsOn = true;
        await server.Get("acme/claims/0").Is(500);
        listener.IsOn = false;

        await server.Get("acme/claims/0").Has("{phase: granted}");
        await server.Get("/v1/verify/organizations").Has("{differences: []}");
    }

    private static void SetCount(ScopeNode scope, Count count)
    {
        var state = scope.Records.Get(OrganizationState.Table)!;
        scope.Records.Set(OrganizationState.Table, "", state with { Counters = state.Counters!.With(new Counter(new("cpu"), count, null)) });
    }

    private sealed class FaultyListener : IAlertListener
    {
        public bool IsOn { get; set; }

        public void Alerted(Organization organization, Alert alert)
        {
            if (IsOn)
            {
                organization.Records.Set(ScopeCounters.Table, "broken", new ScopeCounters { Waiting = -1 });
            }
        }
    }
}
