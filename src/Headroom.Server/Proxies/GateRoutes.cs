using System.Globalization;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Usage;
using Microsoft.AspNetCore.Http.Features;

namespace Headroom.Server.Proxies;

/// <summary>
/// The check that a proxy makes before it passes a request on. Proxies copy their client's method, path, query and headers to it, so it
/// reads only the resource and its own headers, and requires those that say whose request it is.
/// </summary>
internal static class GateRoutes
{
    public const string Prefix = "/v1/gate";

    private const string ScopeHeader = "Headroom-Scope";
    private const string IdHeader = "Headroom-Id";
    private const string RefuseWithHeader = "Headroom-Refuse-With";
    private const string StatusHeader = "Headroom-Status";
    private const string CodeHeader = "Headroom-Code";

    public static void MapGate(this Api api)
    {
        const string Summary = "For a proxy: use 1 of a metered resource, or check a feature";
        var route = api.Group("Usage")
            .Custom(HttpMethods.Get, Prefix + "/{resource}", Summary, (http, call) => ServeAsync(api, http, call["resource"]))
            .Gives<Nothing>(200)
            .Needs(Permission.Claim)
            .Decides()
            .Named("passGate", """
                Uses 1 of a metered resource, or checks a feature, for which any role will do. It takes any method and any path after the
                resource, and ignores the query and the body.
                """)
            .Header(ScopeHeader, "Whose request it is, in UTF-8 or percent-encoded.", required: true)
            .Header(IdHeader, "The proxy's own id for the request. A repeated id counts once.", required: true)
            .Header(RefuseWithHeader, $"`403` turns every refusal into a 403 that has its true status in `{StatusHeader}`.");

        // OpenAPI can't describe a route for any method, so the document has only the one above.
        RequestDelegate anyOther = http => ServeAsync(api, http, new Call(route, http.Request.RouteValues, null, null)["resource"]);
        api.App.Map(Prefix + "/{resource}/{**rest}", anyOther);
    }

    /// <summary>
    /// Runs before routing. The web server resolves <c>..</c> in a path, so the client of a proxy that appends its path could otherwise
    /// steer the check to another route, whose 200 would let it through.
    /// </summary>
    public static Task KeepAtGateAsync(HttpContext http, RequestDelegate next)
    {
        var target = http.Features.Get<IHttpRequestFeature>()!.RawTarget;
        if (target.StartsWith(Prefix + "/", StringComparison.Ordinal)
            && target.AsSpan(Prefix.Length + 1).IndexOfAny('/', '?') is var length and > 0)
        {
            http.Request.Path = PathString.FromUriComponent(target[..(Prefix.Length + 1 + length)]);
        }

        return next(http);
    }

    private static async Task ServeAsync(Api api, HttpContext http, string resource)
    {
        var headers = http.Request.Headers;
        var (scope, id, refuseWith) = (Single(headers, ScopeHeader), Single(headers, IdHeader), headers[RefuseWithHeader]);
        var operation = GateOperations.Pass(scope, resource, id);
        if (FaultOf(scope, id, refuseWith) is { } fault)
        {
            operation = operation with { Malformed = fault };
        }

        var reply = await api.Engine.RunAsync(await api.Credentials.OfAsync(http), operation);
        if (reply.Problem is not { } problem)
        {
            // nginx reads no body here, and can reuse the connection only if it is told that there is none.
            http.Response.ContentLength = 0;
            await Responses.WriteAsync(http, reply);
            return;
        }

        http.Response.Headers[CodeHeader] = problem.Code;
        if (refuseWith == "403")
        {
            http.Response.Headers[StatusHeader] = problem.Status.ToString(CultureInfo.InvariantCulture);
        }

        await Responses.WriteAsync(http, problem, refuseWith == "403" ? StatusCodes.Status403Forbidden : problem.Status);
    }

    // No name holds a percent sign, so a name that is sent as it is stays the same.
    private static string? Single(IHeaderDictionary headers, string name) =>
        headers[name] is [{ Length: > 0 } value] ? Uri.UnescapeDataString(value) : null;

    private static Refusal? FaultOf(string? scope, string? id, string? refuseWith) =>
        scope is null || id is null ? Refusal.Invalid(scope is null ? ScopeHeader : IdHeader, "this header is required, exactly once")
        : !Names.IsWideId(id) ? Names.RefuseWideId(id, IdHeader)
        : refuseWith is not (null or "403") ? Refusal.Invalid(RefuseWithHeader, $"must be 403, not {Names.Quote(refuseWith)}")
        : null;
}
