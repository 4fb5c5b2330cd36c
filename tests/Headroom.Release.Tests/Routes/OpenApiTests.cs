using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Headroom.Contracts;
using Headroom.Testing;

namespace Headroom.Release.Tests.Routes;

public partial class OpenApiTests
{
    private const string Json = "application/json";
    private const string Subscription = "/v1/scopes/{scope}/subscription";

    [Theory, InlineData("none"), InlineData("stripe"), InlineData("whmcs")]
    public async Task Each_operation_has_its_own_id_and_a_description_without_csharp(string provider)
    {
        var document = (await ApiRoute.Documents)[provider];
        var routes = ApiRoute.In(document);

        Assert.All(routes, route => Assert.Matches("^[a-z]+[A-Za-z]+$", (string?)route.Operation["operationId"]));
        Assert.All(routes, route => Assert.Contains("It needs ", (string?)route.Operation["description"]));
        Assert.Empty(routes.GroupBy(route => (string?)route.Operation["operationId"]).Where(same => same.Count() > 1).Select(same => same.Key));
        Assert.Empty(CSharp().Matches(document.ToJsonString(HeadroomJson.Options)).Select(match => match.Value));
    }

    [Theory, InlineData("none"), InlineData("stripe")]
    public async Task Real_requests_replies_and_webhooks_fit_the_document(string provider)
    {
        await using var server = await Installation.StartAsync(provider);
        var examples = await Examples.PrepareAsync(server, provider);
        var document = (await ApiRoute.Documents)[provider];
        var schemas = new DocumentSchemas(document);
        List<string> faults = [];

        foreach (var route in (await ApiRoute.OfAsync(provider)).Where(route => route.Operation["x-roles"] is not null))
        {
            var (path, body) = (await examples.PathAsync(route), examples.Body(route));
            var answer = await server.Send(route.Method, path, body);
            var reply = route.Operation["responses"]![$"{answer.Status}"];
            List<string> found =
            [
                .. body is null ? [] : schemas.Faults(route.Operation["requestBody"]!, Json, Shorthand.Parse(body)),
                .. reply is null ? [$"{answer.Status} is not described"]
                    : answer.Text == "" ? [] : schemas.Faults(reply, answer.Status < 300 ? Json : "application/problem+json", answer.Json),
            ];
            faults.AddRange(found.Select(fault => $"{route} {fault}"));
        }

        if (provider == "none")
        {
            await Patience.Until(() => server.Receiver.Requests.Count >= 3);
            faults.AddRange(server.Receiver.Requests.Select(request => JsonNode.Parse(request.Body)!).SelectMany(message =>
                schemas.Faults(document["webhooks"]![(string)message["type"]!]!["post"]!["requestBody"]!, Json, message)));
        }

        Assert.True(faults.Count == 0, string.Join('\n', faults));
    }

    [Theory]
    [InlineData(Subscription, "put", Json, "{plan: pro, status: trialing}", "{plan: pro, status: trailing}")]
    [InlineData(Subscription, "put", Json, "{plan: pro, status: null}", "{status: active}")]
    [InlineData("/v1/tokens", "post", Json, "{role: app}", "{role: owner}")]
    [InlineData("/v1/scopes/{scope}/account", "put", Json, "{topUp: {below: 1, amount: '5', monthlyMax: 9}}", "{topUp: 'on'}")]
    [InlineData("/v1/apply", "post", Json, "[{kind: Resource, type: metered}]", "[{kind: Resource, type: meter}]")]
    [InlineData(
        "/v1/events",
        "post",
        "application/cloudevents-batch+json",
        "[{specversion: '1.0', id: a, source: b, type: c, subject: d}]",
        "{specversion: '1.0', id: a, source: b, type: c, subject: d}")]
    public async Task The_document_tells_a_good_request_from_a_bad_one(string path, string method, string mediaType, string good, string bad)
    {
        var document = (await ApiRoute.Documents)["none"];
        var (schemas, body) = (new DocumentSchemas(document), document["paths"]![path]![method]!["requestBody"]!);

        Assert.Empty(schemas.Faults(body, mediaType, Shorthand.Parse(good)));
        Assert.NotEmpty(schemas.Faults(body, mediaType, Shorthand.Parse(bad)));
    }

    [Fact]
    public async Task A_reply_has_amounts_as_text_and_a_null_only_where_the_field_is_always_there()
    {
        var document = (await ApiRoute.Documents)["none"];
        var (schemas, reply) = (new DocumentSchemas(document), document["paths"]!["/v1/scopes/{scope}/balance"]!["get"]!["responses"]!["200"]!);
        const string Rest = "held: '0', available: '1', locked: false, currency: EUR";

        Assert.Empty(schemas.Faults(reply, Json, Shorthand.Parse($"{{balance: '1', runsOutAt: null, {Rest}}}")));
        Assert.NotEmpty(schemas.Faults(reply, Json, Shorthand.Parse($"{{balance: 1, runsOutAt: null, {Rest}}}")));
        Assert.NotEmpty(schemas.Faults(reply, Json, Shorthand.Parse($"{{balance: '1', {Rest}}}")));
    }

    [Fact]
    public async Task A_decision_lists_its_refusals_and_their_headers()
    {
        var document = (await ApiRoute.Documents)["none"];
        var responses = document["paths"]!["/v1/scopes/{scope}/usage"]!["post"]!["responses"]!.AsObject();
        var tooMany = document["components"]!["responses"]![$"{responses["429"]!["$ref"]}".Split('/')[^1]]!;

        Assert.Superset(new HashSet<string> { "402", "403", "422", "429", "503" }, responses.Select(each => each.Key).ToHashSet());
        Assert.NotNull(responses["201"]!["headers"]!["RateLimit"]);
        Assert.NotNull(tooMany["headers"]!["Retry-After"]);
    }

    [SkippableFact]
    public async Task Generated_typescript_refuses_a_mistyped_status_and_takes_amounts_for_text()
    {
        using var storage = new TestStorage();
        var file = Path.Combine(Directory.CreateDirectory(storage.Folder).FullName, "openapi.json");
        await File.WriteAllTextAsync(file, (await ApiRoute.Documents)["stripe"].ToJsonString());
        const string Body = "operations['putSubscription']['requestBody']['content']['application/json']";

        var verdicts = await new NodeFolder("tests", "Headroom.Release.Tests", "Routes", "generator").RunAsync(
            "compile.mjs",
            file,
            $"const body: {Body} = {{plan: 'pro', status: 'trialing'}};",
            $"const body: {Body} = {{plan: 'pro', status: 'trailing'}};",
            "const used = (row: components['schemas']['QuotaRow']): string => row.used;",
            "const used = (row: components['schemas']['QuotaRow']): number => row.used;",
            "const claim: components['schemas']['ClaimRequest'] = {resources: {cpu: 2, memory: '4Gi'}};",
            "const left = (event: components['schemas']['CreditLowEvent']): string | undefined => event.data.balance;");

        Assert.Equal("compiles fails compiles fails compiles compiles", verdicts);
    }

    [GeneratedRegex(@"Headroom\.[A-Z]\w+|System\.\w+|IReadOnly\w+|DateTimeOffset|JsonElement|ProblemCodes|</?(c|see|paramref)\b|\b(string|bool|long)\? ")]
    private static partial Regex CSharp();
}
