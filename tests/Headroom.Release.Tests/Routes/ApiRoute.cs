using Headroom.Payments.Tests.Fakes;

namespace Headroom.Release.Tests.Routes;

/// <summary>One operation of an OpenAPI document.</summary>
internal sealed record ApiRoute(string Method, string Path, JsonNode Operation)
{
    private static readonly Lazy<Task<Dictionary<string, JsonNode>>> Served = new(DescribeAsync);

    /// <summary>The name of its body's schema, if it has a body.</summary>
    public string? BodyName => Operation["requestBody"]?["content"]!["application/json"]!["schema"] is { } schema
        ? (schema["oneOf"]?[0] ?? schema)["$ref"]?.ToString().Split('/')[^1] ?? "Documents"
        : null;

    public string[] QueryNames =>
        [.. (Operation["parameters"]?.AsArray() ?? []).Where(each => (string?)each!["in"] == "query").Select(each => (string)each!["name"]!)];

    /// <summary>The OpenAPI document that is served with each billing provider.</summary>
    public static Task<Dictionary<string, JsonNode>> Documents => Served.Value;

    public static List<ApiRoute> In(JsonNode document) =>
    [
        .. from path in document["paths"]!.AsObject()
           from method in path.Value!.AsObject()
           select new ApiRoute(method.Key.ToUpperInvariant(), path.Key, method.Value!),
    ];

    /// <summary>Without a provider, all routes; with one, those that it adds.</summary>
    public static async Task<List<ApiRoute>> OfAsync(string provider)
    {
        var documents = await Documents;
        var common = provider == "none" ? [] : In(documents["none"]);
        return [.. In(documents[provider]).ExceptBy(common.Select(route => $"{route}"), route => $"{route}")];
    }

    public override string ToString() => $"{Method} {Path}";

    private static async Task<Dictionary<string, JsonNode>> DescribeAsync()
    {
        await using var stripe = await FakeStripe.StartAsync();
        Dictionary<string, JsonNode> documents = [];
        foreach (var provider in Installation.Providers)
        {
            await using var server = await TestServer.StartAsync(settings: Installation.Settings(provider, stripe));
            documents[provider] = (await server.Get("/openapi/v1.json", token: null).Is(200)).Json!;
        }

        return documents;
    }
}
