using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Server.Hosting;
using Headroom.Server.OpenFeature;
using Headroom.Server.Proxies;

namespace Headroom.Server.Access;

/// <summary>
/// Lets pages on the listed origins read with a viewer's token. Any other token is refused there, because whoever opens the page can take
/// it. ASP.NET Core's CORS policies can't depend on the token, nor leave out the gate.
/// </summary>
internal sealed class BrowserOrigins(Api api, HashSet<string> origins)
{
    private const string Setting = "ALLOWED_ORIGINS";

    /// <summary>Adds nothing to a request's way unless origins are listed.</summary>
    public static void Use(Api api)
    {
        if (api.App.Configuration.Variables(Setting) is { Length: > 0 } listed)
        {
            api.App.Use(new BrowserOrigins(api, [.. listed.Select(ReadOrigin)]).ServeAsync);
        }
    }

    // As a browser sends it: in lower case and in ASCII, without the scheme's usual port.
    private static string ReadOrigin(string text) =>
        Uri.TryCreate(text, UriKind.Absolute, out var url) && WebAddresses.IsWeb(url) && url is { PathAndQuery: "/", Fragment: "" }
            ? new UriBuilder(url) { Host = url.IdnHost }.Uri.GetLeftPart(UriPartial.Authority)
            : throw new SetupException($"HEADROOM_{Setting} must list origins such as https://app.example.com, not {Names.Quote(text)}.");

    // The gate gets whatever Origin the proxy's client has sent, with the proxy's token.
    private static bool IsRead(PathString path, string method) => HttpMethods.IsPost(method)
        ? path.StartsWithSegments(OfrepRoutes.Prefix, StringComparison.OrdinalIgnoreCase)
        : HttpMethods.IsGet(method)
            && path.StartsWithSegments("/v1", StringComparison.OrdinalIgnoreCase)
            && !path.StartsWithSegments(GateRoutes.Prefix, StringComparison.OrdinalIgnoreCase);

    private Task ServeAsync(HttpContext http, RequestDelegate next)
    {
        var (request, headers) = (http.Request, http.Response.Headers);
        var isPreflight = HttpMethods.IsOptions(request.Method);
        var method = isPreflight ? request.Headers.AccessControlRequestMethod.ToString() : request.Method;
        if (!IsRead(request.Path, method))
        {
            return next(http);
        }

        headers.Vary = "Origin";
        if (request.Headers.Origin is not [{ } origin] || !origins.Contains(origin))
        {
            return next(http);
        }

        headers.AccessControlAllowOrigin = origin;
        if (!isPreflight)
        {
            headers.AccessControlExposeHeaders = "ETag, Retry-After";
            return ServeViewerAsync(http, next);
        }

        headers.AccessControlAllowMethods = method;
        headers.AccessControlAllowHeaders = "Authorization, Content-Type, If-None-Match";
        headers.AccessControlMaxAge = "7200";
        http.Response.StatusCode = StatusCodes.Status204NoContent;
        return Task.CompletedTask;
    }

    private async Task ServeViewerAsync(HttpContext http, RequestDelegate next)
    {
        const string OnlyViewers = "A page on another origin may read only with a viewer token. Keep every other token on your server.";
        var sender = await api.Engine.RecognizeAsync(await api.Credentials.OfAsync(http));
        await (sender.Problem is { } problem ? Responses.WriteAsync(http, problem)
            : sender.Value.Role == Role.Viewer ? next(http)
            : Responses.WriteAsync(http, Refusal.Forbidden(OnlyViewers)));
    }
}
