using Headroom.Core.Audit;
using Headroom.Engine.Stores;
using Microsoft.Extensions.DependencyInjection;

namespace Headroom.Tests.Audit;

public class AuditTests
{
    private const string Given = """
        - {kind: Resource, name: vms, type: allocation, defaults: {organization: 5}}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: "lab:vision"}
        """;

    [SkippableTheory, BothStores]
    public async Task Every_change_and_refusal_is_listed_with_who_when_and_why(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        var service = await server.Post("/v1/tokens", "{role: service, scope: lab}").Is(201);
        await server.Put("lab:vision/grants/trial", "{reason: Pilot study, limits: [{resource: vms, value: 9}]}").Is(201);
        await server.Put("lab:vision/claims/a", "{resources: {vms: 4}, ttlSeconds: 30}", service["token"]).Is(201);
        await server.Put("lab:vision/claims/b", "{resources: {vms: 2}}", service["token"]).Is(403);
        await server.Put("lab:vision/claims/b?dryRun=true", "{resources: {vms: 2}}").Is(403);
        await server.Put("lab/claims/elsewhere", "{resources: {vms: 1}}").Is(201);
        await server.Clock("2026-01-01T09:00:00Z");

        await server.Get("lab:vision/audit").Has($$"""
            items:
              - {action: claim.expire, subject: a, actor: system, time: 2026-01-01T00:00:30Z}
              - {action: claim.put, subject: b, outcome: refused, code: quota_exceeded, violations: [{scope: lab, used: 4}]}
              - {action: claim.put, subject: a, outcome: done, actor: "token:{{service["id"]}}", resources: {vms: 4}, time: 2026-01-01T00:00:00Z}
              - {action: grant.put, subject: trial, actor: operator, reason: Pilot study}
              - {action: scope.put, scope: "lab:vision"}
            """);
    }

    [SkippableTheory, BothStores]
    public async Task What_an_admin_tried_through_apply_or_a_token_request_is_listed_too(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        var admin = await server.Token("admin", "lab");

        await server.Put("lab/grants/gift", "{limits: [{resource: vms, value: 99}]}", admin).Is(403);
        await server.Apply("{kind: Grant, scope: lab, name: gift, limits: [{resource: vms, value: 99}]}", admin).Is(403);
        await server.Post("/v1/tokens", "{role: operator}", admin).Is(403);

        await server.Get("lab/audit?outcome=refused").Has("{items: [{action: token.create}, {action: apply}, {action: grant.put, code: forbidden}]}");
    }

    [Fact]
    public async Task Identical_refusals_are_folded_into_a_count()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var calls = Enumerable.Repeat("{method: PUT, path: /v1/scopes/lab/claims/a, body: {resources: {vms: 6}}}", 7);

        await server.Post("/v1/batch", $"{{operations: [{string.Join(", ", calls)}]}}").Is(200);

        // Refusals are folded within a transaction, and a slow request is given more than one.
        var entries = (await server.Get("lab/audit?outcome=refused").Is(200)).As<Page<AuditRow>>().Items;
        Assert.Equal((7, true), (entries.Sum(entry => entry.Count), entries.Count < 7));
    }

    [SkippableTheory, BothStores]
    public async Task Entries_past_their_retention_leave_the_list_and_the_store(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given, new() { ["AuditRetentionDays"] = "10" });
        await server.Clock("2026-01-05T00:00:00Z");
        await server.Put("lab/claims/a", "{resources: {vms: 1}}").Is(201);

        await server.Clock("2026-01-12T00:00:00Z");

        await server.Get("lab/audit").Has("{items: [{subject: a}]}");
        using var snapshot = server.Replicas[0].Services.GetRequiredService<IStore>().Snapshot();
        Assert.Single(snapshot.All(), row => row.Key.Kind == AuditEntry.Log.Kind);
    }
}
