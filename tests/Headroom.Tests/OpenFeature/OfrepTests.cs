namespace Headroom.Tests.OpenFeature;

public class OfrepTests
{
    private const string Flags = "/ofrep/v1/evaluate/flags";
    private const string Given = """
        - {kind: Resource, name: sso, type: feature}
        - {kind: Resource, name: ai/chat, type: feature}
        - {kind: Resource, name: seats, type: allocation}
        - {kind: Plan, name: pro, limits: [{resource: sso, value: true}, {resource: ai/chat, value: true}]}
        - {kind: Scope, name: acme}
        - {kind: Scope, name: globex}
        """;

    [SkippableFact]
    public async Task OpenFeatures_own_provider_reads_features_and_understands_each_error()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        await server.Post("/v1/signups", "{name: 'auth0|jö', plan: pro}").Is(201);

        var lines = await new NodeFolder("tests", "Headroom.Tests", "OpenFeature", "provider").RunAsync(
            "evaluate.mjs",
            server.Url.ToString().TrimEnd('/'),
            await server.Token("viewer"),
            "sso=auth0|jö", "ai/chat=auth0|jö", "ai/chat=acme", "seats=acme", "nonesuch=acme", "sso=nobody", "sso=");

        Assert.Equal(
            [
                "true TARGETING_MATCH on", "true TARGETING_MATCH on", "false TARGETING_MATCH off",
                "FLAG_NOT_FOUND", "FLAG_NOT_FOUND", "INVALID_CONTEXT", "TARGETING_KEY_MISSING",
            ],
            lines.Split('\n'));
    }

    [SkippableTheory, BothStores]
    public async Task All_flags_are_sent_again_only_once_one_has_changed(StoreKind store)
    {
        await using var server = await TestServer.StartAsync(store, Given);
        Task<Answer> Ask(string tag) =>
            server.Send(HttpMethod.Post, Flags, TestServer.Json("{context: {targetingKey: acme}}"), headers: ("If-None-Match", tag));

        var tag = (await Ask("\"old\"").Has("{flags: [{key: ai/chat, value: false}, {key: sso, value: false}]}")).Headers["ETag"];
        Assert.Empty((await Ask(tag).Is(304)).Text);
        await Ask("W/" + tag).Is(304);
        await server.Put("acme/subscription", "{plan: pro}").Is(201);

        await Ask(tag).Has("{flags: [{value: true}, {value: true}]}");
    }

    [Fact]
    public async Task A_bad_request_gets_the_protocols_own_error_and_another_tenant_looks_like_none()
    {
        await using var server = await TestServer.StartAsync(given: Given);
        var viewer = await server.Token("viewer", "acme");
        (string Body, string Code)[] faults =
        [
            ("{", "PARSE_ERROR"), ("[]", "PARSE_ERROR"), ("""{"context":{"targetingKey":"\ud800"}}""", "PARSE_ERROR"),
            ("", "TARGETING_KEY_MISSING"), ("""{"context":{}}""", "TARGETING_KEY_MISSING"),
            ("""{"context":5}""", "INVALID_CONTEXT"), ("""{"context":{"targetingKey":5}}""", "INVALID_CONTEXT"),
            ("""{"context":{"targetingKey":"globex"}}""", "INVALID_CONTEXT"), ("""{"context":{"targetingKey":"a b"}}""", "INVALID_CONTEXT"),
        ];

        foreach (var (body, code) in faults)
        {
            await server.Send(HttpMethod.Post, Flags + "/sso", new StringContent(body), viewer).Is(400, $"{{key: sso, errorCode: {code}}}");
            await server.Send(HttpMethod.Post, Flags, new StringContent(body), viewer).Is(400, $"{{key: null, errorCode: {code}}}");
        }

        await server.Post(Flags + "/sso", "{context: {targetingKey: acme}}", token: null).Is(401);
    }
}
