using System.Collections.Concurrent;

namespace Headroom.Faults.Tests;

/// <summary>
/// Concurrent clients of one new organization. They repeat a request until it has a definite answer, and never after, so
/// what they were told is exactly what must be stored. Only cpu is scarce, and none is released: a refusal is right
/// only once all of it is taken.
/// </summary>
internal sealed class Load(IReadOnlyList<ServerProcess> servers, string organization, int cpuLimit) : IAsyncDisposable
{
    public const string Definitions = """
        - {kind: Resource, name: cpu, type: allocation}
        - {kind: Resource, name: disk, type: allocation, dimensions: [zone]}
        - {kind: Resource, name: calls, type: metered, period: total}
        - {kind: Offering, name: ssd, limits: [{resource: disk, value: 1e9, per: [zone]}]}
        - {kind: Tariff, name: calls, resource: calls, price: 1}
        """;

    private const int Clients = 8;
    private readonly ConcurrentDictionary<string, bool> claims = new();
    private readonly int[] answers = new int[servers.Count];
    private Task[] clients = [];
    private volatile bool stopping;
    private volatile bool abandoned;
    private int cpu;
    private int disks;
    private int calls;
    private int refusals;
    private int failures;

    /// <summary>Tries that got a 503, or no answer.</summary>
    public int Failures => failures;

    public int Answers => answers.Sum();

    private string Path => $"/v1/scopes/{organization}";

    public async Task StartAsync()
    {
        await AskAsync(0, HttpMethod.Post, "/v1/apply", $$"""
            - {kind: Scope, name: {{organization}} }
            - {kind: Scope, name: "{{organization}}:a"}
            - {kind: Scope, name: "{{organization}}:b"}
            - {kind: Grant, scope: {{organization}}, name: contract, limits: [{resource: cpu, value: {{cpuLimit}} }, {resource: calls, value: 1e9}]}
            """).Is(200);
        clients = [.. Enumerable.Range(0, Clients).Select(client => Task.Run(() => WorkAsync(client)))];
    }

    /// <summary>Waits while the load runs. A client that was given a wrong answer ends the wait with its fault.</summary>
    public async Task Until(Func<bool> condition)
    {
        await Patience.Until(() => condition() || clients.Any(client => client.IsFaulted));
        await Task.WhenAll(clients.Where(client => client.IsFaulted));
    }

    public Task UntilServedBy(int server, int count)
    {
        var goal = answers[server] + count;
        return Until(() => answers[server] >= goal);
    }

    public async Task UntilDisturbed()
    {
        var before = Failures;
        await Until(() => Failures > before);
    }

    /// <summary>Goes on until every server decides again and the limit has been met, and then stops.</summary>
    public async Task FinishAsync()
    {
        await Task.WhenAll(servers.Select((_, index) => UntilServedBy(index, 20)));
        await Until(() => refusals > 0);
        stopping = true;
        await Task.WhenAll(clients).WaitAsync(Patience.Bound);
        clients = [];
    }

    public async Task AssertStoredAsync()
    {
        Assert.Equal(cpuLimit, cpu);
        for (var server = 0; server < servers.Count; server++)
        {
            Assert.Equal(claims.Keys.Order(), (await StoredClaimsAsync(server)).Order());
            foreach (var (resource, used) in new[] { ("cpu", cpu), ("disk", disks), ("calls", calls) })
            {
                await AskAsync(server, HttpMethod.Get, $"{Path}/quotas?resource={resource}").Has($"{{items: [{{used: {used}}}]}}");
            }

            await AskAsync(server, HttpMethod.Get, $"{Path}/balance").Has($"{{balance: {-calls}}}");
        }
    }

    /// <summary>Recounts the organization, which is the first after <paramref name="previous"/>, and the offerings.</summary>
    public async Task AssertVerifiedAsync(string previous)
    {
        await AskAsync(0, HttpMethod.Get, $"/v1/verify/organizations?after={previous}").Has("{organizations: 1, differences: []}");
        await AskAsync(0, HttpMethod.Get, "/v1/verify/offerings").Has("{differences: []}");
    }

    public async ValueTask DisposeAsync()
    {
        (stopping, abandoned) = (true, clients.Length > 0);
        await Task.WhenAny(Task.WhenAll(clients), Task.Delay(TimeSpan.FromSeconds(10)));
    }

    private async Task WorkAsync(int client)
    {
        var project = $"{Path}:{(client / 2 % 2 == 0 ? "a" : "b")}";
        for (var turn = 0; !stopping; turn++)
        {
            var id = $"{client}-{turn}";
            await ClaimCpuAsync(client, project, $"cpu-{id}");
            await ClaimDiskAsync(client, project, $"disk-{id}", release: turn % 4 != 0);
            var (answer, repeated) = await SendAsync(client, HttpMethod.Post, $"{project}/usage", $"{{id: use-{id}, resources: {{calls: 1}}}}");
            AssertAccepted(answer, repeated);
            Interlocked.Increment(ref calls);
        }
    }

    private async Task ClaimCpuAsync(int client, string project, string id)
    {
        var (answer, repeated) = await SendAsync(client, HttpMethod.Put, $"{project}/claims/{id}", "{resources: {cpu: 1}}");
        if (answer.Status == 403)
        {
            await Task.FromResult(answer).Is(403, $"{{code: quota_exceeded, violations: [{{resource: cpu, limit: {cpuLimit}, used: {cpuLimit}}}]}}");
            Interlocked.Increment(ref refusals);
            return;
        }

        AssertAccepted(answer, repeated);
        claims[id] = true;
        Assert.InRange(Interlocked.Increment(ref cpu), 1, cpuLimit);
    }

    private async Task ClaimDiskAsync(int client, string project, string id, bool release)
    {
        var claim = $"{{resources: {{disk: 1}}, labels: {{zone: z{client % 3}}}, offering: {(client % 3 == 0 ? "null" : "ssd")}}}";
        var (answer, repeated) = await SendAsync(client, HttpMethod.Put, $"{project}/claims/{id}", claim);
        AssertAccepted(answer, repeated);

        // A try that was given up could still arrive after the release, and rightly bring the claim back.
        if (release && !repeated)
        {
            await AskAsync(client, HttpMethod.Delete, $"{project}/claims/{id}").Is(204);
        }
        else
        {
            claims[id] = true;
            Interlocked.Increment(ref disks);
        }
    }

    private static void AssertAccepted(Answer answer, bool repeated) =>
        Assert.True(answer.Status == 201 || (repeated && answer.Status == 200), $"A request within the limits got {answer.Status}: {answer.Text}");

    private async Task<List<string>> StoredClaimsAsync(int server)
    {
        List<string> ids = [];
        foreach (var project in new[] { "a", "b" })
        {
            for (var after = ""; after is not null;)
            {
                var page = (await AskAsync(server, HttpMethod.Get, $"{Path}:{project}/claims?limit=1000&after={after}").Is(200)).As<Page<ClaimReply>>();
                ids.AddRange(page.Items.Select(claim => claim.Id));
                after = page.Next;
            }
        }

        return ids;
    }

    private async Task<Answer> AskAsync(int client, HttpMethod method, string path, string? body = null) =>
        (await SendAsync(client, method, path, body)).Answer;

    // Each client has a server of its own, and tries the next whenever that one fails it.
    private async Task<(Answer Answer, bool Repeated)> SendAsync(int client, HttpMethod method, string path, string? body)
    {
        using var patience = new CancellationTokenSource(Patience.Bound);
        for (var attempt = 0; ; attempt++)
        {
            var server = (client + attempt) % servers.Count;
            var answer = await servers[server].SendAsync(method, path, body);
            if (answer.Status is not (0 or 503))
            {
                Interlocked.Increment(ref answers[server]);
                return (answer, attempt > 0);
            }

            Assert.True(answer.Status == 0 || (answer["code"] == "unavailable" && answer.Headers.ContainsKey("Retry-After")), answer.Text);
            Assert.False(abandoned || patience.IsCancellationRequested, $"Service did not resume: {answer.Text}");
            Interlocked.Increment(ref failures);
            await Task.Delay(Math.Min(10 << Math.Min(attempt, 8), 200));
        }
    }
}
