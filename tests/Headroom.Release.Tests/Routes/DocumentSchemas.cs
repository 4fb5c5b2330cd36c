using System.Text.Json.Nodes;
using Json.Schema;

namespace Headroom.Release.Tests.Routes;

/// <summary>Checks JSON against the schemas of an OpenAPI document. A field that the document does not name is a fault here.</summary>
internal sealed class DocumentSchemas(JsonNode document)
{
    /// <summary>The faults of a body, given the request body or response that describes it.</summary>
    public List<string> Faults(JsonNode described, string mediaType, JsonNode? body)
    {
        var whole = described["$ref"] is { } pointer ? document["components"]!["responses"]![$"{pointer}".Split('/')[^1]]! : described;
        if (whole["content"]?[mediaType]?["schema"] is not { } root)
        {
            return [$"no {mediaType} is described"];
        }

        var schema = new JsonObject { ["allOf"] = new JsonArray(root.DeepClone()), ["$defs"] = document["components"]!["schemas"]!.DeepClone() };
        foreach (var shape in schema["$defs"]!.AsObject().Select(each => each.Value!).Where(each => each["properties"] is not null))
        {
            shape["additionalProperties"] ??= false;
        }

        var result = JsonSchema.FromText(schema.ToJsonString().Replace("#/components/schemas/", "#/$defs/", StringComparison.Ordinal))
            .Evaluate(body, new EvaluationOptions { OutputFormat = OutputFormat.List });
        return result.IsValid ? [] : [.. result.Details.SelectMany(part => part.Errors?.Values.Select(error => $"{part.InstanceLocation}: {error}") ?? [])];
    }
}
