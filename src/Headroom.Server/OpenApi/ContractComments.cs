using System.Text.Json;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Headroom.Server.OpenApi;

/// <summary>The doc comments of <c>Headroom.Contracts</c>, as Markdown that names fields as JSON does.</summary>
internal static partial class ContractComments
{
    private static readonly Dictionary<string, XElement> Members = Load();

    public static string? Of(Type type) => Summary($"T:{NameOf(type)}");

    public static string? Of(System.Reflection.MemberInfo property) => Summary($"P:{NameOf(property.DeclaringType!)}.{property.Name}");

    private static string NameOf(Type type) => $"{type.Namespace}.{type.Name}";

    private static Dictionary<string, XElement> Load()
    {
        using var file = typeof(ContractComments).Assembly.GetManifestResourceStream("Headroom.Contracts.xml")!;
        return XDocument.Load(file, LoadOptions.PreserveWhitespace).Descendants("member")
            .DistinctBy(member => (string?)member.Attribute("name")).ToDictionary(member => (string)member.Attribute("name")!);
    }

    private static string? Summary(string member) => Members.GetValueOrDefault(member)?.Element("summary") is { } summary
        ? Spaces().Replace(string.Concat(summary.Nodes().Select(Show)), " ").Trim()
        : null;

    private static string Show(XNode node) => node switch
    {
        XText text => text.Value,
        XElement element when (string?)element.Attribute("name") is { } parameter => Field(parameter),
        XElement element when (string?)element.Attribute("cref") is { } target =>
            target[0] == 'T' ? $"`{target.Split('.')[^1]}`" : Field(target.Split('.')[^1]),
        XElement element => $"`{element.Value}`",
        _ => "",
    };

    private static string Field(string property) => $"`{JsonNamingPolicy.CamelCase.ConvertName(property)}`";

    [GeneratedRegex(@"\s+")]
    private static partial Regex Spaces();
}
