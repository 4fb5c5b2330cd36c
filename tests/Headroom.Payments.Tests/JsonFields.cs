using System.Text.Json;
using System.Text.Json.Nodes;

namespace Headroom.Payments.Tests;

internal static class JsonFields
{
    public static string? Text(this JsonNode node, string field) => node[field]?.ToString();

    /// <summary>Sets each of the fields, in place.</summary>
    public static JsonObject With(this JsonObject target, object fields)
    {
        foreach (var (name, value) in JsonSerializer.SerializeToNode(fields)!.AsObject())
        {
            target[name] = value?.DeepClone();
        }

        return target;
    }
}
