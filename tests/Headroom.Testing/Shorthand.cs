using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using YamlDotNet.RepresentationModel;

namespace Headroom.Testing;

/// <summary>JSON without its quotes: YAML in which plain numbers, booleans and null keep their types.</summary>
public static partial class Shorthand
{
    public static JsonNode? Parse(string yaml)
    {
        var stream = new YamlStream();
        stream.Load(new StringReader(yaml));
        return Convert(stream.Documents[0].RootNode);
    }

    private static JsonNode? Convert(YamlNode node) => node switch
    {
        YamlMappingNode map => new JsonObject(map.Select(entry => KeyValuePair.Create(entry.Key.ToString(), Convert(entry.Value)))),
        YamlSequenceNode list => new JsonArray([.. list.Select(Convert)]),
        YamlScalarNode { Style: YamlDotNet.Core.ScalarStyle.Plain, Value: { } text } when Literal().IsMatch(text) => JsonNode.Parse(text),
        _ => JsonSerializer.SerializeToNode(node.ToString()),
    };

    [GeneratedRegex(@"^(null|true|false|-?(0|[1-9]\d*)(\.\d+)?(e\d+)?)$")]
    private static partial Regex Literal();
}
