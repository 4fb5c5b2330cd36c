using System.Diagnostics;
using System.Net.Http.Json;
using System.Text.Json;

namespace Headroom.Bench.Servers;

/// <summary>The real executable with its default settings. The load uses a service token.</summary>
internal sealed record Installation(string Url, string Token, Process Process, string Folder, string? Database) : Target(Url, Token)
{
    private const string AdminToken = "benchmark-operator";
    private static readonly HttpClient Http =
        new() { DefaultRequestHeaders = { Authorization = new("Bearer", AdminToken) }, Timeout = TimeSpan.FromMinutes(5) };

    public static Dictionary<string, Quantity> Claim { get; } = new() { ["cpu"] = 1, ["memory"] = 1_048_576 };

    /// <summary>The most that it has had resident, and what it has now, in MiB.</summary>
    public (long Peak, long Now) Memory
    {
        get
        {
            Process.Refresh();
            return (Process.PeakWorkingSet64 >> 20, Process.WorkingSet64 >> 20);
        }
    }

    public long DiskMebibytes => new DirectoryInfo(Folder).GetFiles().Sum(file => file.Length) >> 20;

    private (string, string)[] Settings { get; init; } = [];

    /// <summary>Organizations on a plan, and projects with a default limit, so that both levels are checked as in the baselines.</summary>
    public static async Task<Installation> CreateAsync(
        Session session, Tenants tenants, string? database = null, params (string, string)[] settings)
    {
        var server = await StartAsync(session, session.NewFolder(), database, "", settings);
        string[] counted = ["cpu", "memory", "calls", "traffic"];
        await server.ApplyAsync([
            .. counted.Select((name, index) => new ResourceDefinition
            {
                Name = name,
                Type = index < 2 ? "allocation" : "metered",
                Defaults = new(Project: Databases.Limit),
            }),
            new ResourceDefinition { Name = "sso", Type = "feature" },
            Plan(Databases.Limit),
        ]);
        foreach (var scopes in Databases.Scopes(tenants).Chunk(2000))
        {
            await server.ApplyAsync(scopes.Select(scope => new ScopeDefinition { Name = scope }));
        }

        var service = await server.SendAsync<TokenReply>(HttpMethod.Post, "/v1/tokens", new TokenRequest { Role = "service" });
        return server with { Token = service.Token! };
    }

    public static PlanDefinition Plan(long cpu) => new()
    {
        Name = "standard",
        Default = true,
        Limits =
        [
            new() { Resource = "cpu", Value = cpu },
            new() { Resource = "memory", Value = Databases.Limit },
            new() { Resource = "calls", Value = Databases.Limit },
            new() { Resource = "traffic", Value = Databases.Limit },
            new() { Resource = "sso", Value = true },
        ],
    };

    /// <summary>Another process on the same store: a replica, or this one again once it has ended.</summary>
    public Task<Installation> AnotherAsync(Session session) => StartAsync(session, Folder, Database, Token, Settings);

    /// <summary>Ends this process, and starts another on its store with only these settings.</summary>
    public async Task<Installation> RestartAsync(Session session, params (string, string)[] settings)
    {
        Process.Kill();
        await Process.WaitForExitAsync();
        return await StartAsync(session, Folder, Database, Token, settings);
    }

    public Task AdvanceAsync(DateTimeOffset now) =>
        SendAsync<TestClockRequest>(HttpMethod.Post, "/v1/test-clock", new TestClockRequest { Now = now });

    public Task ApplyAsync(IEnumerable<Definition> definitions) =>
        SendAsync<ApplyReply>(HttpMethod.Post, "/v1/apply", definitions.ToList());

    public async Task<T> SendAsync<T>(HttpMethod method, string path, object? body = null)
    {
        using var request = new HttpRequestMessage(method, Url + path);
        request.Content = body is null ? null : JsonContent.Create(body, body.GetType(), options: HeadroomJson.Options);
        using var response = await Http.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync() is { Length: > 0 } content ? content : "null";
        return response.IsSuccessStatusCode
            ? JsonSerializer.Deserialize<T>(text, HeadroomJson.Options)!
            : throw new InvalidOperationException($"{path}: {text}");
    }

    /// <summary>Stores claims under these paths, each of which must get the given status.</summary>
    public Task FillAsync(IEnumerable<string> claims, bool wait = false, Func<string, Dictionary<string, string>>? labelsOf = null)
    {
        var request = new ClaimRequest { Resources = Claim, Wait = wait };
        var plain = JsonSerializer.SerializeToElement(request, HeadroomJson.Options);
        JsonElement BodyOf(string path) =>
            labelsOf is null ? plain : JsonSerializer.SerializeToElement(request with { Labels = labelsOf(path) }, HeadroomJson.Options);
        return Parallel.ForEachAsync(claims.Chunk(1000), new ParallelOptions { MaxDegreeOfParallelism = 3 }, async (paths, _) =>
        {
            var puts = paths.Select(path => new BatchOperation("PUT", $"/v1/scopes/{path}", BodyOf(path)));
            var batch = new BatchRequest { Operations = [.. puts] };
            if ((await SendAsync<Statuses>(HttpMethod.Post, "/v1/batch", batch)).Results.Any(result => result.Status != (wait ? 202 : 201)))
            {
                throw new InvalidOperationException("A claim got another answer than expected.");
            }
        });
    }

    /// <summary>Records one call in each scope, with a random id and a stated time.</summary>
    public Task UseAsync(IEnumerable<string> scopes, DateTimeOffset time) =>
        UseAsync(scopes.Select(scope => (scope, OneCall() with { Enforce = false, Time = time })));

    public static UsageRequest OneCall() =>
        new() { Id = $"{Guid.NewGuid()}", Resources = new Dictionary<string, Quantity> { ["calls"] = 1 } };

    public async Task UseAsync(IEnumerable<(string Scope, UsageRequest Usage)> calls)
    {
        var posts = calls.Select(call => new BatchOperation(
            "POST", $"/v1/scopes/{call.Scope}/usage", JsonSerializer.SerializeToElement(call.Usage, HeadroomJson.Options)));
        var batch = new BatchRequest { Operations = [.. posts] };
        if ((await SendAsync<Statuses>(HttpMethod.Post, "/v1/batch", batch)).Results.Any(result => result.Status != 201))
        {
            throw new InvalidOperationException("Usage was not recorded.");
        }
    }

    /// <summary>
    /// The CPU that an organization uses. A batch answers 200 even if its claims were refused, so this checks that they passed.
    /// </summary>
    public async Task<decimal> CpuAsync(string scope) =>
        (await SendAsync<Page<QuotaRow>>(HttpMethod.Get, $"/v1/scopes/{scope}/quotas?resource=cpu")).Items[0].Used.ToDecimal();

    private static async Task<Installation> StartAsync(
        Session session, string folder, string? database, string token, (string, string)[] settings)
    {
        var port = ChildProcess.FreePort();
        var url = $"http://127.0.0.1:{port}";
        var process = await ChildProcess.ServeAsync(
            session, port, session.Executable, ["serve", "--urls", url, "--data", folder],
            [("HEADROOM_ADMIN_TOKEN", AdminToken), ("HEADROOM_DATABASE", database ?? ""), .. settings]);
        await Http.GetStringAsync(new Uri(url + "/readyz"));
        return new(url, token, process, folder, database) { Settings = settings };
    }

    private sealed record Statuses(Outcome[] Results);

    private sealed record Outcome(int Status);
}
