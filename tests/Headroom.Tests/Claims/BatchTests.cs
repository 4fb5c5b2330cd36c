namespace Headroom.Tests.Claims;

public class BatchTests
{
    private const string Given = """
        - {kind: Resource, name: ips, type: allocation, defaults: {organization: 4}}
        - {kind: Resource, name: mails, type: metered}
        - {kind: Scope, name: lab}
        - {kind: Scope, name: studio}
        """;

    [SkippableTheory, BothStores]
    public async Task Each_call_sees_those_before_it_and_passes_or_fails_alone(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);

        await server.Post("/v1/batch", """
            operations:
              - {method: PUT, path: /v1/scopes/lab/claims/a, body: {resources: {ips: 3}}}
              - {method: PUT, path: /v1/scopes/lab/claims/b, body: {resources: {ips: 2}}}
              - {method: PUT, path: /v1/scopes/studio/claims/b, body: {resources: {ips: 2}, lables: {}}}
              - {method: DELETE, path: /v1/scopes/lab/claims/a}
              - {method: PUT, path: "/v1/scopes/lab/claims/c?dryRun=true", body: {resources: {ips: 4}}}
              - {method: PUT, path: /v1/scopes/lab/claims/b, body: {resources: {ips: 2}}}
              - {method: POST, path: /v1/scopes/studio/usage, body: {id: m, resources: {mails: 1}}}
              - {method: POST, path: /v1/scopes/studio/usage, body: {id: m, resources: {mails: 1}}}
            """).Has("""
            results:
              - {status: 201, body: {phase: granted}}
              - {status: 403, body: {code: quota_exceeded}}
              - {status: 400, body: {field: lables}}
              - {status: 204}
              - {status: 200}
              - {status: 201}
              - {status: 201}
              - {status: 200, body: {duplicate: true}}
            """);

        await server.Quota("lab", "ips").Has("{used: 2}");
    }

    [Fact]
    public async Task A_batch_gives_a_token_nothing_that_it_has_not_alone()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        const string Calls = """
            operations:
              - {method: PUT, path: /v1/scopes/studio/claims/a, body: {resources: {ips: 1}}}
              - {method: DELETE, path: /v1/scopes/lab/claims/a}
              - {method: PUT, path: /v1/scopes/lab/grants/more, body: {limits: [{resource: ips, value: 99}]}}
              - {method: POST, path: /v1/batch, body: {operations: []}}
            """;

        await server.Post("/v1/batch", Calls, await server.Token("admin", "lab"))
            .Has("{results: [{status: 404}, {status: 403}, {status: 400}, {status: 400}]}");
        await server.Post("/v1/batch", Calls, await server.Token("service", "lab"))
            .Has("{results: [{status: 404}, {status: 204}, {status: 400}, {status: 400}]}");
        await server.Post("/v1/batch", Calls, token: null).Is(401);
    }

    [Fact]
    public async Task A_batch_takes_a_thousand_calls_and_no_more()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        static string Calls(int count) => "operations:" + string.Concat(Enumerable.Range(0, count).Select(i =>
            $"\n- {{method: POST, path: /v1/scopes/lab/usage, body: {{id: m{i}, resources: {{mails: 1}}}}}}"));

        await server.Post("/v1/batch", Calls(1001)).Is(413, "{code: too_large}");
        await server.Quota("lab", "mails").Has("{used: 0}");
        await server.Post("/v1/batch", Calls(1000)).Is(200);
        await server.Quota("lab", "mails").Has("{used: 1000}");
    }
}
