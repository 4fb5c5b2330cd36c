using System.Text;
using System.Text.Json.Nodes;
using Headroom.Engine.Files;

namespace Headroom.WebConsole.Definitions.Editing;

/// <summary>
/// A definition while it is being edited, or one item of a list in it. Every value is the text that was typed, so a draft may be
/// incomplete or wrong. It travels whole in a hidden field, which is how a form keeps the fields that it does not show.
/// </summary>
public sealed class Draft(JsonObject fields)
{
    public JsonObject Fields => fields;

    /// <summary>The field at a path such as <c>credit.amount</c>. Setting null removes it, and any object that is left empty.</summary>
    public JsonNode? this[string path]
    {
        get => path.Split('.').Aggregate((JsonNode?)fields, (node, key) => (node as JsonObject)?[key]);
        set
        {
            var (key, rest) = path.Split('.', 2) is [var outer, var within] ? (outer, within) : (path, null);
            if (rest is not null)
            {
                var inner = new Draft(fields[key]?.DeepClone() as JsonObject ?? []) { [rest] = value };
                value = inner.Fields.Count > 0 ? inner.Fields : null;
            }

            if (value is null)
            {
                fields.Remove(key);
            }
            else
            {
                fields[key] = value;
            }
        }
    }

    public static Draft Of(Definition definition)
    {
        using var yaml = new StringWriter();
        DefinitionYaml.Write([definition], yaml);
        return new(YamlReader.Read(yaml.ToString())[0].Root!.AsObject());
    }

    /// <summary>Reads what <see cref="ToString"/> wrote.</summary>
    public static Draft Parse(string json) => JsonBodies.ReadTree(Encoding.UTF8.GetBytes(json)) is var tree
        && tree.ValueKind == System.Text.Json.JsonValueKind.Object
            ? new(JsonObject.Create(tree)!)
            : throw Refusal.Invalid("draft", "must be an object").AsException();

    public string? Text(string path) => (this[path] as JsonValue)?.ToString();

    public List<string> List(string path) => [.. (this[path] as JsonArray ?? []).Select(item => $"{item}")];

    public List<Draft> Rows(string path) => [.. (this[path] as JsonArray ?? []).OfType<JsonObject>().Select(row => new Draft(row))];

    public Draft Copy() => new(fields.DeepClone().AsObject());

    public override string ToString() => fields.ToJsonString();
}
