using System.Net.Sockets;
using System.Text;

namespace Headroom.Release.Tests.Limits;

/// <summary>The sizes of docs/reference/sizes.md, on one process whose heap is capped. A request that takes minutes fails.</summary>
public sealed class SizeTests(SizeTests.Capped capped) : IClassFixture<SizeTests.Capped>
{
    private const int MiB = 1 << 20;
    private const string Claim = "/v1/scopes/acme/claims/vm";
    private const string Grant = "/v1/scopes/acme/grants/g";

    private static readonly Dictionary<string, (string Method, string Path, Func<string> Body, int Status)> Excesses = new()
    {
        ["at most 1048576 bytes"] = ("PUT", Claim, () => new(' ', MiB + 1), 413),
        ["at most 33554432 bytes"] = ("POST", "/v1/batch", () => new(' ', (32 * MiB) + 1), 413),
        ["at most 2000000 JSON values"] = ("POST", "/v1/events", () => $"[{Repeat("0,", 16_000_000)}0]", 413),
        ["not valid JSON"] = ("POST", "/v1/events", () => new('[', MiB), 400),
        ["operations: at most 1000"] = ("POST", "/v1/batch", () => $$"""{"operations":[{{Each(1001, _ => """{"method":"GET","path":"/"}""")}}]}""", 413),
        ["at most 1000 events"] = ("POST", "/v1/events", () => $"[{Each(1001, _ => "{}")}]", 413),
        ["at most 100000 claims"] = ("POST", "/v1/scopes/acme/reconcile", () =>
            $$$"""{"owner":"o","asOf":"{{{TestServer.Start}}}","claims":{ {{{Each(100_001, i => $"\"c{i}\":{{\"resources\":{{}}}}")}}} }}""", 413),
        ["at most 64 labels"] = ("PUT", Claim, () => $$$"""{"resources":{"cpu":1},"labels":{ {{{Each(65, i => $"\"l{i}\":\"v\"")}}} }}""", 413),
        ["at most 253 characters"] = ("PUT", Claim, () => $$$"""{"resources":{"cpu":1},"labels":{"l":"{{{new string('v', 254)}}}"}}""", 413),
        ["at most 128 resources"] = ("PUT", Claim, () => $$$"""{"resources":{ {{{Each(129, i => $"\"r{i}\":1")}}} }}""", 413),
        ["1 to 253 characters"] = ("PUT", Claim + new string('a', 252), () => """{"resources":{"cpu":1}}""", 400),
        ["resources.cpu"] = ("PUT", Claim, () => """{"resources":{"cpu":"1e2000000000"}}""", 400),
        ["at most 4096 characters"] = ("PUT", Grant, () => $$"""{"limits":[],"reason":"{{new string('a', 4097)}}"}""", 413),
        ["limits: at most 256"] = ("PUT", Grant, () => Limits(257, _ => ""), 413),
        ["matchExpressions: at most 32"] = ("PUT", Grant, () => Limits(1, _ => Selector(terms: 33)), 413),
        ["values: at most 256"] = ("PUT", Grant, () => Limits(1, _ => Selector(values: 257)), 413),
        ["at most 128 different selectors"] = ("PUT", Grant, () => Limits(129, i => Selector(i)), 413),
        ["at most 4096 selector keys and values"] = ("PUT", Grant, () => Limits(17, i => Selector(i, values: 256)), 413),
        ["at most 256 grants"] = ("POST", "/v1/apply", () => $"[{Each(257, i => $"{{kind: Grant, scope: acme, name: g{i}, limits: []}}")}]", 413),
        ["at most 1024 limits"] = ("POST", "/v1/apply", () =>
            $"[{Each(11, i => $"{{kind: Grant, scope: acme, name: g{i}, {Limits(100, n => Selector(n))[1..]}")}]", 413),
        ["at most 32 policies"] = ("POST", "/v1/apply", () =>
            $"[{Each(33, i => $"{{kind: Policy, scope: acme, name: p{i}, watch: cost, threshold: 1, actions: [notify]}}")}]", 413),
        ["at most 24 levels"] = ("POST", "/v1/apply", () => Repeat("- ", 100_000), 413),
        ["through aliases"] = ("POST", "/v1/apply", () =>
            $"a0: &a0 [x]\n{string.Concat(Enumerable.Range(1, 12).Select(i => $"a{i}: &a{i} [{Each(9, _ => $"*a{i - 1}")}]\n"))}", 413),
        ["at most 1000000 values"] = ("POST", "/v1/apply", () => $"[{Repeat("a,", 16_000_000)}]", 413),
        ["values in one file"] = ("POST", "/v1/apply", () => $"{new string('k', 1000)}:\n  {new string('k', 1000)}: [{Repeat("a,", 400_000)}]", 413),
        ["at most 32768 characters"] = ("PUT", "/v1/email-templates/credit.low", () => Template(new('a', 32_769)), 413),
        ["not a working template"] = ("PUT", "/v1/email-templates/credit.low", () => Template("{% for i in (1..2000000000) %}x{% endfor %}"), 400),
        ["after: must be"] = ("GET", $"/v1/scopes/acme/audit?after={new string('a', 2049)}", () => "", 400),
        ["limit: must be 1 to 1000"] = ("GET", "/v1/scopes?limit=1001", () => "", 400),
        ["over 1000 steps"] = ("GET", "/v1/scopes/acme/history?resource=cpu&step=hour&from=2000-01-01T00:00:00Z", () => "", 400),
    };

    public static TheoryData<string> Causes => [.. Excesses.Keys];

    private Installation Server => capped.Server;

    [Theory, MemberData(nameof(Causes))]
    public async Task Past_a_size_the_refusal_names_it(string cause)
    {
        var (method, path, body, status) = Excesses[cause];
        var content = new StringContent(body(), Encoding.UTF8, path == "/v1/apply" ? "application/yaml" : "application/json");

        Assert.Contains(cause, (await Server.Send(method, path, content, Installation.Operator).Is(status))["detail"]);
    }

    [Theory, InlineData("{% if a %}", ""), InlineData("(", "{{ "), InlineData("a[", "{{ ")]
    [InlineData("a or ", "{% if "), InlineData("|abs", "{{ nothing")]
    public async Task A_deeply_nested_template_is_refused_and_the_server_lives(string opening, string before)
    {
        var body = new StringContent(Template(before + Repeat(opening, 32_000 / opening.Length) + " }}"));

        Assert.Contains((await Server.Send("POST", "/v1/email-templates/credit.low/preview", body, Installation.Operator)).Status, (int[])[400, 413]);
    }

    [Theory, InlineData("/v1/apply"), InlineData("/v1/batch"), InlineData("/v1/events"), InlineData("/api/billing/simulate-downgrade")]
    public async Task A_stranger_is_refused_before_it_has_sent_its_body(string path)
    {
        using var stranger = await BeginAsync(path, "false", declared: 100_000, sent: 0);

        Assert.Equal("HTTP/1.1 401 Unauthorized", await stranger.ReadLineAsync().WaitAsync(Patience.Bound));
    }

    [Fact]
    public async Task Only_an_operator_applies_a_large_file()
    {
        var admin = await Server.Token("admin", "acme");

        await Server.Apply(new string('\n', MiB + 1), admin).Is(413);
        await Server.Apply(new string('\n', MiB + 1)).Is(200);
        Assert.Contains("at most 1000 documents",
            (await Server.Apply($"[{Each(1001, i => $"{{kind: Scope, name: 'acme:p{i}'}}")}]", admin).Is(413))["detail"]);
    }

    [Fact]
    public async Task One_tenant_s_unfinished_bodies_use_up_only_its_own_share()
    {
        var (hog, other) = (await Server.Token("service", "acme"), await Server.Token("service", "globex"));
        Task<Answer> Upload(string token) => Server.Send("POST", "/v1/events", new StringContent("[]".PadRight(17 * MiB)), token);

        using (var first = await BeginAsync("/v1/events", hog, declared: 32 * MiB, sent: 17 * MiB))
        using (var second = await BeginAsync("/v1/events", hog, declared: 32 * MiB, sent: 17 * MiB))
        {
            var refused = await Task.WhenAny(first.ReadLineAsync(), second.ReadLineAsync()).WaitAsync(Patience.Bound);
            Assert.Equal("HTTP/1.1 503 Service Unavailable", await refused);
            await Upload(other).Is(204);
            await Server.Send("PUT", Claim, "{resources: {cpu: 0}}", hog).Is(201);
        }

        await Patience.Until(async () => (await Upload(hog)).Status == 204);
    }

    [Fact]
    public async Task An_organization_has_only_so_many_waiting_claims_tokens_and_requests()
    {
        for (var batch = 0; batch < 10; batch++)
        {
            var calls = Each(1000, i =>
                $$$"""{"method":"PUT","path":"/v1/scopes/globex/claims/{{{batch}}}-{{{i}}}","body":{"resources":{"cpu":9},"wait":true}}""");
            await Server.Send("POST", "/v1/batch", new StringContent($$"""{"operations":[{{calls}}]}"""), Installation.Operator).Is(200);
        }

        await Server.Send("PUT", "/v1/scopes/initech", "{}").Is(201);
        await Parallel.ForAsync(0, 1000, new ParallelOptions { MaxDegreeOfParallelism = 50 }, async (i, _) =>
        {
            await Server.Token("viewer", "initech");
            await (i < 100 ? Server.Send("POST", "/v1/scopes/initech/requests", "{resource: cpu, value: 9, reason: more}").Is(201) : Task.CompletedTask);
        });

        Assert.Contains("10000 waiting",
            (await Server.Send("PUT", "/v1/scopes/globex/claims/last", "{resources: {cpu: 9}, wait: true}").Is(413))["detail"]);
        Assert.Contains("1000 tokens", (await Server.Send("POST", "/v1/tokens", "{role: viewer, scope: initech}").Is(413))["detail"]);
        Assert.Contains("100 pending",
            (await Server.Send("POST", "/v1/scopes/initech/requests", "{resource: cpu, value: 9, reason: more}").Is(413))["detail"]);
    }

    private static string Repeat(string text, int times) => new StringBuilder().Insert(0, text, times).ToString();

    private static string Each(int count, Func<int, string> item) => string.Join(',', Enumerable.Range(0, count).Select(item));

    private static string Template(string body) => new JsonObject { ["body"] = body }.ToJsonString();

    private static string Limits(int count, Func<int, string> more) =>
        $$"""{"limits":[{{Each(count, i => $"{{\"resource\":\"cpu\",\"value\":1{more(i)}}}")}}]}""";

    private static string Selector(int name = 0, int terms = 1, int values = 1)
    {
        var term = $$"""{"key":"r","operator":"In","values":[{{Each(values, i => $"\"{name}-{i}\"")}}]}""";
        return $$""","selector":{"matchExpressions":[{{Each(terms, _ => term)}}]}""";
    }

    /// <summary>Sends the start of a request, and gives the reader of its answer.</summary>
    private async Task<StreamReader> BeginAsync(string path, string token, int declared, int sent)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        await socket.ConnectAsync(System.Net.IPAddress.Loopback, new Uri(Server.Process.Url).Port);
        var stream = new NetworkStream(socket, ownsSocket: true);
        await stream.WriteAsync($"POST {path} HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer {token}\r\nContent-Length: {declared}\r\n\r\n".Bytes());
        await stream.WriteAsync(new byte[sent]);
        return new(stream);
    }

    public sealed class Capped : IAsyncLifetime
    {
        internal Installation Server { get; private set; } = null!;

        public async Task InitializeAsync()
        {
            Server = await Installation.StartAsync();
            await Server.Apply("""
                - {kind: Resource, name: cpu, type: allocation, dimensions: [r], defaults: {organization: 8}}
                - {kind: Scope, name: acme}
                - {kind: Scope, name: globex}
                """).Is(200);
        }

        public async Task DisposeAsync() => await Server.DisposeAsync();
    }
}
