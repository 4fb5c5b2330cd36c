namespace Headroom.Release.Tests.Promises;

/// <summary>What a client that was written against one OpenAPI document would trip over in another.</summary>
internal sealed class BreakingChanges(JsonNode promised, JsonNode served)
{
    public List<string> Find()
    {
        var routes = ApiRoute.In(served).ToDictionary(route => $"{route}", route => route.Operation);
        return [.. ApiRoute.In(promised).SelectMany(old => routes.TryGetValue($"{old}", out var now)
            ? InOperation(old.Operation, now, $"{old}")
            : [$"{old} is gone"])];
    }

    private static IEnumerable<KeyValuePair<string, JsonNode?>> Fields(JsonNode? node) => node as JsonObject ?? [];

    private static List<string> Words(JsonNode? node) => node is JsonArray list ? [.. list.Select(word => $"{word}")] : node is null ? [] : [$"{node}"];

    private static JsonNode Resolve(JsonNode document, JsonNode schema) => (schema as JsonObject)?["$ref"] is { } pointer
        ? Resolve(document, $"{pointer}".Split('/')[1..].Aggregate(document, (at, step) => (at is JsonArray ? at[int.Parse(step, null)] : at[step])!))
        : schema as JsonObject ?? [];

    private static List<JsonNode> Alternatives(JsonNode document, JsonNode schema) =>
        Resolve(document, schema) is var found && (found["oneOf"] ?? found["anyOf"]) is JsonArray choices
            ? [.. choices.SelectMany(choice => Alternatives(document, choice!))]
            : [found];

    private static HashSet<string> Types(List<JsonNode> alternatives) =>
        [.. alternatives.SelectMany(schema => Words(schema["type"]).DefaultIfEmpty("anything"))];

    private IEnumerable<string> InOperation(JsonNode old, JsonNode now, string at)
    {
        // Parameters break in the same ways as the fields of a body.
        static JsonObject AsSchema(JsonArray parameters) => new()
        {
            ["properties"] = new JsonObject(parameters.Select(each => KeyValuePair.Create($"{each!["in"]} {each["name"]}", each["schema"]?.DeepClone()))),
            ["required"] =
                new JsonArray([.. parameters.Where(each => (bool?)each!["required"] == true).Select(each => (JsonNode)$"{each!["in"]} {each["name"]}")]),
        };

        return
        [
            .. Words(old["operationId"]).Except(Words(now["operationId"])).Select(id => $"{at} is no longer called {id}"),
            .. Words(old["x-roles"]).Except(Words(now["x-roles"])).Select(role => $"{at} no longer admits {role}"),
            .. Words(old["security"]).Count < Words(now["security"]).Count ? [$"{at} now needs a token"] : Array.Empty<string>(),
            .. old["requestBody"] is null && (bool?)now["requestBody"]?["required"] == true ? [$"{at} now needs a body"] : Array.Empty<string>(),
            .. InSchema(AsSchema(old["parameters"] as JsonArray ?? []), AsSchema(now["parameters"] as JsonArray ?? []), $"{at} parameters", isSent: true),
            .. InContent(old["requestBody"], now["requestBody"], $"{at} body", isSent: true),
            .. Fields(old["responses"]).SelectMany(reply => now["responses"]?[reply.Key] is { } kept
                ? InContent(reply.Value, kept, $"{at} {reply.Key}", isSent: false)
                : [$"{at} no longer answers {reply.Key}"]),
        ];
    }

    private IEnumerable<string> InContent(JsonNode? old, JsonNode? now, string at, bool isSent) =>
        Fields(old?["content"]).SelectMany(media => now?["content"]?[media.Key]?["schema"] is { } kept
            ? InSchema(media.Value!["schema"]!, kept, at, isSent)
            : [$"{at} is no longer {media.Key}"]);

    // What a client sends may only widen, and what it is given may only narrow.
    private List<string> InSchema(JsonNode old, JsonNode? now, string at, bool isSent)
    {
        if (now is null)
        {
            return [$"{at} is gone"];
        }

        var (before, after) = (Alternatives(promised, old), Alternatives(served, now));
        var (narrow, wide) = isSent ? (Types(before), Types(after)) : (Types(after), Types(before));
        return !narrow.IsSubsetOf(wide) && !wide.Contains("anything")
            ? [$"{at} was {string.Join(" or ", Types(before))}, and is {string.Join(" or ", Types(after))}"]
            : [.. before.SelectMany(one => after.Select(other => InShape(one, other, at, isSent)).MinBy(faults => faults.Count)!)];
    }

    private List<string> InShape(JsonNode old, JsonNode now, string at, bool isSent) =>
    [
        .. Fields(old["properties"]).SelectMany(field => InSchema(field.Value!, now["properties"]?[field.Key], $"{at}.{field.Key}", isSent)),
        .. now["enum"] is null ? [] : Words(old["enum"]).Except(Words(now["enum"])).Select(word => $"{at} no longer has {word}"),
        .. ((string[])["items", "additionalProperties"]).Where(part => old[part] is JsonObject)
            .SelectMany(part => InSchema(old[part]!, now[part], $"{at}[]", isSent)),
        .. isSent
            ? Words(now["required"]).Except(Words(old["required"])).Select(name => $"{at}.{name} is now required")
            : Words(old["required"]).Except(Words(now["required"])).Select(name => $"{at}.{name} may now be absent"),
    ];
}
