using System.Text.Json;

namespace Headroom.WebConsole.FirstSteps;

/// <summary>A shell command that has the server count one unit of a resource for a customer.</summary>
internal static class FirstCall
{
    private const string Id = "first-call";

    /// <summary>Without the token's secret, the command takes it from the environment.</summary>
    public static string Write(string server, string customer, ResourceDefinition resource, string? token)
    {
        var isUsage = resource.Type == "metered";
        var body = new
        {
            Id = isUsage ? Id : null,
            Resources = new Dictionary<string, int> { [resource.Name!] = 1 },
            Labels = resource.RequiredLabels?.ToDictionary(label => label, _ => "example"),
        };
        var url = $"{server.TrimEnd('/')}/v1/scopes/{ScopeNames.ForUrl(customer)}/{(isUsage ? "usage" : $"claims/{Id}")}";
        return string.Join(" \\\n  ",
            $"curl -X {(isUsage ? "POST" : "PUT")} {Quote(url)}",
            $"-H \"Authorization: Bearer {token ?? "$HEADROOM_TOKEN"}\"",
            "-H 'Content-Type: application/json'",
            $"-d {Quote(JsonSerializer.Serialize(body, HeadroomJson.Options))}");
    }

    private static string Quote(string text) => $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";
}
