using Headroom.Core.Values;

namespace Headroom.Tests.Values;

public class SuggestionTests
{
    [Theory]
    [InlineData("limts", "limits")]
    [InlineData("pirce", "price")]
    [InlineData("display_name", "displayName")]
    [InlineData("expires", "expiresAt")]
    [InlineData("colour", null)]
    [InlineData("x", null)]
    [InlineData("", null)]
    public void Only_a_name_that_is_near_is_suggested(string given, string? nearest) =>
        Assert.Equal(nearest, Suggestions.Nearest(given, ["limits", "price", "name", "displayName", "expiresAt", "id"]));

    [Fact]
    public async Task An_unknown_field_in_JSON_YAML_or_a_query_gets_the_nearest_one_of_its_place()
    {
        await using var server = await TestServer.StartAsync(given: "{kind: Scope, name: acme}");
        static async Task Suggests(Task<Answer> sending, string field, string nearest) => Assert.EndsWith(
            $"; the nearest known one is {nearest}.", (await sending.Is(400, $"{{field: '{field}'}}"))["detail"], StringComparison.Ordinal);

        await Suggests(server.Put("acme/claims/a", "{resources: {}, ttl: 5}"), "ttl", "ttlSeconds");
        await Suggests(server.Put("acme/account", "{topUp: {below: 1, amont: 5}}"), "topUp.amont", "amount");
        await Suggests(server.Apply("{kind: Plan, name: pro, limits: [{resource: projects, vaule: 5}]}"), "limits[0].vaule", "value");
        await Suggests(server.Apply("{Kind: Plan, name: pro}"), "Kind", "kind");
        await Suggests(server.Post("/v1/apply", "[{kind: Plan, name: pro, trial_days: 5}]"), "trial_days", "trialDays");
        await Suggests(server.Apply("{kind: Plan, name: pro}", query: "?dry-run=true"), "dry-run", "dryRun");
        await server.Put("/v1/plans/pro", "{colour: red}").Is(400, "{detail: 'colour: is not a known field.'}");
    }
}
