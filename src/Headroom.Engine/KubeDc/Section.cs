using System.Globalization;
using System.Text.Json.Nodes;
using Headroom.Core.Values;
using Headroom.Engine.Files;

namespace Headroom.Engine.KubeDc;

/// <summary>
/// One mapping of a file whose format is not ours. A fault names the line and the whole path of the field. It notes
/// which keys were asked for, so that the others can be warned of.
/// </summary>
internal sealed class Section
{
    private readonly YamlDocument at;
    private readonly JsonObject fields;
    private readonly HashSet<string> known = [];
    private readonly List<Section> children = [];

    /// <summary>A mapping that is absent reads as an empty one.</summary>
    public Section(YamlDocument at, string origin)
    {
        (this.at, Origin) = (at, origin);
        fields = at.Root is null ? [] : at.Root as JsonObject ?? throw Fault("", "must be a mapping");
    }

    /// <summary>How messages name the file.</summary>
    public string Origin { get; }

    public IEnumerable<string> Keys => fields.Select(entry => entry.Key);

    public bool Has(string key) => fields[key] is not null;

    public int LineOf(string? field) => at.LineOf(field);

    public Section Child(string key)
    {
        children.Add(new(at.At(key, Take(key)), Origin));
        return children[^1];
    }

    public void Require(params IEnumerable<string> keys)
    {
        if (keys.FirstOrDefault(key => !Has(key)) is { } missing)
        {
            throw Fault(missing, "is required");
        }
    }

    public string? Text(string key) => Scalar(Take(key), key);

    public List<string>? Texts(string key) => Take(key) switch
    {
        null => null,
        JsonArray items =>
            [.. items.Select((item, index) => Scalar(item, $"{key}[{index}]") ?? throw Fault($"{key}[{index}]", "is empty"))],
        _ => throw Fault(key, "must be a list"),
    };

    public bool? Flag(string key) => Text(key) is not { } text ? null
        : bool.TryParse(text, out var flag) ? flag
        : throw Fault(key, $"must be true or false, not {Names.Quote(text)}");

    /// <summary>A Kubernetes quantity, as it was written.</summary>
    public string? Quantity(string key)
    {
        var text = Text(key);
        try
        {
            _ = text is null ? default : Amount.Parse(text, PathOf(key));
            return text;
        }
        catch (RefusedException fault)
        {
            throw fault.Refusal.Within(Place(key)).AsException();
        }
    }

    /// <summary>A number without a suffix, for a field whose unit the format fixes.</summary>
    public Amount? Number(string key) => Quantity(key) is not { } text ? null
        : text.All(character => character is '.' or (>= '0' and <= '9')) ? Amount.Parse(text)
        : throw Fault(key, $"must be a number without a unit, not {Names.Quote(text)}");

    public long? Whole(string key) => Text(key) is not { } text ? null
        : long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var whole) ? whole
        : throw Fault(key, $"must be a whole number, not {Names.Quote(text)}");

    public RefusedException Fault(string key, string fault) => Refusal.Invalid(PathOf(key), fault).Within(Place(key)).AsException();

    public string Warning(string key, string remark) => $"{Place(key)}: {PathOf(key)}: {remark}.";

    /// <summary>A warning for each key here or below that nothing has asked for.</summary>
    public IEnumerable<string> Unread() => Keys
        .Where(key => !known.Contains(key))
        .Select(key => Warning(key, Suggestions.Add("is not known, and has no effect", key, known)))
        .Concat(children.SelectMany(child => child.Unread()));

    private JsonNode? Take(string key)
    {
        known.Add(key);
        return fields[key];
    }

    private string? Scalar(JsonNode? node, string key) =>
        node is null or JsonValue ? (string?)node : throw Fault(key, "must be a single value");

    private string PathOf(string key) => YamlReader.Join(at.Prefix, key) is { Length: > 0 } path ? path : "body";

    private string Place(string key) => $"{Origin}, line {at.LineOf(key)}";
}
