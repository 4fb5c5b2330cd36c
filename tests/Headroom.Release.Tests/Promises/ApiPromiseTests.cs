using System.Text.Encodings.Web;
using System.Text.RegularExpressions;
using PublicApiGenerator;

namespace Headroom.Release.Tests.Promises;

/// <summary>Holds the API to what is committed in api/.</summary>
public partial class ApiPromiseTests
{
    private const string Claim = "paths|/v1/scopes/{scope}/claims/{id}";
    private const string Schemas = "components|schemas";

    [Theory, InlineData("none", "openapi.json"), InlineData("stripe", "openapi.stripe.json"), InlineData("whmcs", "openapi.whmcs.json")]
    public async Task The_routes_keep_their_promise(string provider, string file)
    {
        var document = Only((await ApiRoute.Documents)[provider], await ApiRoute.OfAsync(provider));
        var text = document.ToJsonString(new() { WriteIndented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

        Keep(file, text, promised => new BreakingChanges(JsonNode.Parse(promised)!, document).Find());
    }

    [Fact]
    public void The_contracts_package_keeps_its_promise()
    {
        var text = typeof(Problem).Assembly.GeneratePublicApi(new() { IncludeAssemblyAttributes = false, TreatRecordsAsClasses = false });

        Keep("Headroom.Contracts.txt", text, promised => MissingMembers(promised, text));
    }

    /// <summary>A property that is renamed in C# keeps its stored name through <c>JsonPropertyName</c>, or this fails.</summary>
    [Fact]
    public void The_stored_names_keep_their_promise()
    {
        var names = StoredNames.All().ToList();

        Keep("stored-names.txt", string.Join('\n', names), promised => [.. promised.TrimEnd().Split('\n').Except(names)]);
    }

    [Fact]
    public void A_member_that_moves_to_another_type_is_a_breaking_change()
    {
        const string Before = "    public class A\n        public int X { get; }\n    public class B\n";

        Assert.Empty(MissingMembers(Before, Before + "        public int Y { get; }\n"));
        Assert.Single(MissingMembers(Before, "    public class A\n    public class B\n        public int X { get; }\n"));
    }

    [Theory]
    [InlineData($"{Claim}|delete", null, "DELETE /v1/scopes/{scope}/claims/{id} is gone")]
    [InlineData($"{Claim}|put|responses|202", null, "no longer answers 202")]
    [InlineData($"{Claim}|put|parameters", "[]", "query dryRun is gone")]
    [InlineData("paths|/v1/apply|post|requestBody|content|application/yaml", null, "no longer application/yaml")]
    [InlineData("paths|/healthz|get|security", "[{bearer: []}]", "now needs a token")]
    [InlineData($"{Schemas}|ClaimRequest|properties|wait", null, "body.wait is gone")]
    [InlineData($"{Schemas}|ClaimRequest|required", "[resources, owner]", "body.owner is now required")]
    [InlineData($"{Schemas}|ClaimRequest|properties|owner|type", "string", "body.owner was")]
    [InlineData($"{Schemas}|ClaimReply|properties|id|type", "[string, 'null']", "200.id was string")]
    [InlineData($"{Schemas}|ClaimReply|required", "[id]", "200.phase may now be absent")]
    [InlineData($"{Schemas}|Role|enum", "[viewer, admin]", "body.role no longer has service")]
    [InlineData($"{Claim}|put|x-roles", "[operator, app]", "no longer admits service")]
    [InlineData($"{Claim}|put|operationId", "claim", "is no longer called putClaim")]
    [InlineData($"{Schemas}|LimitViolation|properties|requested", null, "warnings[].requested is gone")]
    [InlineData($"{Schemas}|PlanDefinition|properties|trialDays", null, "POST /v1/apply body[].trialDays is gone")]
    [InlineData($"{Schemas}|ClaimRequest|properties|colour", "{type: string}", null)]
    [InlineData($"{Schemas}|ClaimReply|properties|colour", "{type: string}", null)]
    [InlineData($"{Claim}|patch", "{responses: {}}", null)]
    public async Task The_check_tells_a_breaking_change_from_an_addition(string place, string? value, string? finding)
    {
        var before = (await ApiRoute.Documents)["none"];
        var (after, steps) = (before.DeepClone(), place.Split('|'));
        var parent = steps[..^1].Aggregate(after, (node, step) => node[step]!).AsObject();
        parent.Remove(steps[^1]);
        if (value is not null)
        {
            parent[steps[^1]] = Shorthand.Parse(value);
        }

        var found = new BreakingChanges(before, after).Find();

        Assert.True(finding is null ? found.Count == 0 : found.Exists(each => each.Contains(finding, StringComparison.Ordinal)), string.Join('\n', found));
    }

    private static void Keep(string file, string current, Func<string, List<string>> breaks)
    {
        var path = Path.Combine(Prerequisites.Repository, "api", file);
        var broken = File.Exists(path) ? breaks(File.ReadAllText(path).ReplaceLineEndings("\n")) : [];
        Assert.True(broken.Count == 0, $"This breaks what api/{file} promises:\n{string.Join('\n', broken)}");

        current = current.ReplaceLineEndings("\n").TrimEnd() + "\n";
        if (Environment.GetEnvironmentVariable("HEADROOM_TEST_PROMISE") == "api")
        {
            File.WriteAllText(path, current);
        }

        Assert.True(File.ReadAllText(path).ReplaceLineEndings("\n") == current,
            $"The API has additions. Accept them into api/{file} with: tests/promise.sh api");
    }

    private static List<string> MissingMembers(string promised, string current)
    {
        static IEnumerable<string> Members(string source)
        {
            var type = "";
            foreach (var line in source.ReplaceLineEndings("\n").Split('\n').Where(line => line.Trim() is not ("" or "{" or "}" or ['[', ..])))
            {
                type = line.StartsWith("    public", StringComparison.Ordinal) ? line.Trim() : type;
                yield return $"{type}: {line.Trim().Replace(" { }", "")}";
            }
        }

        return [.. Members(promised).Except(Members(current))];
    }

    /// <summary>The document with only these routes, and the schemas that they need.</summary>
    private static JsonNode Only(JsonNode whole, List<ApiRoute> routes)
    {
        var document = whole.DeepClone();
        document["paths"] = new JsonObject(routes.GroupBy(route => route.Path).Select(path => KeyValuePair.Create<string, JsonNode?>(
            path.Key, new JsonObject(path.Select(route =>
                KeyValuePair.Create<string, JsonNode?>(route.Method.ToLowerInvariant(), route.Operation.DeepClone()))))));
        var schemas = document["components"]!["schemas"]!.AsObject();
        for (var count = -1; count != schemas.Count;)
        {
            count = schemas.Count;
            var used = Reference().Matches(document.ToJsonString()).Select(match => match.Groups[1].Value);
            schemas.Select(schema => schema.Key).Except(used).ToList().ForEach(name => schemas.Remove(name));
        }

        return document;
    }

    [GeneratedRegex(@"#/components/schemas/(\w+)")]
    private static partial Regex Reference();
}
