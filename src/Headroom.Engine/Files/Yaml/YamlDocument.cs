using System.Text.Json.Nodes;

namespace Headroom.Engine.Files;

/// <summary>A YAML document as JSON nodes, every scalar as the text that was written, and the line of each field.</summary>
public sealed record YamlDocument(JsonNode? Root, IReadOnlyDictionary<string, int> Lines, string Prefix = "")
{
    /// <summary>The part of the document at a path such as <c>plans.pro</c> or <c>[2]</c>.</summary>
    public YamlDocument At(string path, JsonNode? node) => this with { Root = node, Prefix = YamlReader.Join(Prefix, path) };

    /// <summary>The line of a field, or if it is absent of the nearest one around it.</summary>
    public int LineOf(string? field)
    {
        var path = YamlReader.Join(Prefix, field ?? "");
        while (path.Length > 0 && !Lines.ContainsKey(path))
        {
            path = path[..Math.Max(0, path.LastIndexOfAny(['.', '[']))];
        }

        return Lines[path];
    }
}
