using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;

namespace Headroom.WebConsole.Layout;

/// <summary>An embedded file. Its address changes with its content, so a browser may keep it for good.</summary>
internal sealed record Asset(string Path, string MediaType, byte[] Content)
{
    public string Address { get; } = $"{Path}?v={Convert.ToHexStringLower(SHA256.HashData(Content))[..12]}";
}

internal static class Embedded
{
    public static Asset Style { get; } = Load("console.css", "text/css; charset=utf-8");

    public static Asset Icon { get; } = Load("icon.svg", "image/svg+xml");

    public static void MapAssets(this IEndpointRouteBuilder routes)
    {
        foreach (var asset in new[] { Style, Icon })
        {
            routes.MapGet(asset.Path, (RequestDelegate)(http =>
            {
                (http.Response.ContentType, http.Response.Headers.CacheControl) = (asset.MediaType, "public, max-age=31536000, immutable");
                return http.Response.Body.WriteAsync(asset.Content).AsTask();
            }));
        }
    }

    private static Asset Load(string name, string mediaType)
    {
        using var stream = typeof(Embedded).Assembly.GetManifestResourceStream(name)!;
        var content = new byte[stream.Length];
        stream.ReadExactly(content);
        return new($"/assets/{name}", mediaType, content);
    }
}
