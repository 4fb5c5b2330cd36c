using System.Runtime.InteropServices;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Files;
using Microsoft.AspNetCore.Routing.Template;
using Microsoft.AspNetCore.WebUtilities;

namespace Headroom.Server.Claims;

/// <summary>Sends each of a batch's calls to the route that would have served it alone, so each is checked in the same way.</summary>
internal sealed class BatchRoute(Api api)
{
    private readonly Lazy<(Route Route, TemplateMatcher Matcher)[]> routes =
        new(() => [.. api.Routes.Where(route => route.IsBatchable).Select(route => (route, new TemplateMatcher(route.Template, [])))]);

    public async Task ServeAsync(HttpContext http, Call call)
    {
        var credential = await api.Credentials.OfAsync(http);
        var (calls, unreadable) = await api.ReadAsync(http, credential, Permission.Claim, Read);

        // The first operation checks what concerns the whole request: its token, and whether its body could be read.
        var whole = call.Finish(Operation.Check(Permission.Read), unreadable);
        var replies = await api.Engine.RunAsync(credential, [whole, .. whole.Malformed is null ? calls! : []]);
        if (replies[0].Problem is { } problem)
        {
            await Responses.WriteAsync(http, problem);
            return;
        }

        var results = Array.ConvertAll(replies[1..], reply => new Result(reply.Status, reply.Body));
        await Responses.WriteAsync(http, StatusCodes.Status200OK, new Answer(results));
    }

    // Returns an empty path, which matches no route, if the web server would have rejected this one.
    private static PathString Decode(string path) =>
        path.StartsWith("/v1/", StringComparison.Ordinal) && !path.Contains("%00", StringComparison.Ordinal)
            ? PathString.FromUriComponent(path)
            : default;

    private Operation[] Read(ReadOnlySpan<byte> json) =>
        [.. Fields.Each(JsonBodies.Read<BatchRequest>(json).Operations, "operations", Dispatch, Sizes.BatchOperations)];

    private Operation Dispatch(BatchOperation operation, string field) =>
        operation.IfEarlierPassed ? Build(operation, field) with { IfEarlierPassed = true } : Build(operation, field);

    private Operation Build(BatchOperation operation, string field)
    {
        var mark = operation.Path.IndexOf('?', StringComparison.Ordinal);
        var path = mark < 0 ? operation.Path : operation.Path[..mark];
        var decoded = Decode(path);
        foreach (var (route, matcher) in routes.Value)
        {
            if (!HttpMethods.Equals(route.Method, operation.Method))
            {
                continue;
            }

            var values = new RouteValueDictionary();
            if (matcher.TryMatch(decoded, values))
            {
                var query = mark < 0 ? null : new QueryCollection(QueryHelpers.ParseQuery(operation.Path[mark..]));
                var call = new Call(route, values, query, null);
                return call.Finish(route.Build!(call, operation.Body is { } body ? JsonMarshal.GetRawUtf8Value(body) : []));
            }
        }

        var what = $"{Names.Quote($"{operation.Method} {path}")} is not a claim or usage call";
        return Operation.Check(Permission.Read) with { Malformed = Refusal.Invalid($"{field}.path", what) };
    }

    // The shape of BatchReply, with bodies that need no detour through JsonElement.
    private sealed record Answer(Result[] Results);

    private sealed record Result(int Status, object? Body);
}

internal static class BatchRoutes
{
    public static void MapBatch(this Api api) => api.Group("Claims")
        .Custom(HttpMethods.Post, "/v1/batch", "Decide up to 1,000 claim and usage calls in order", new BatchRoute(api).ServeAsync)
        .Takes<BatchRequest>()
        .Gives<BatchReply>(200)
        .Needs(Permission.Read)
        .Named("runBatch", """
            Decides each call in order, and gives the status and body that it would have had alone. A call may put, read, release or
            settle a claim, record usage, or check a feature, and needs the role that its own route needs.
            """);
}
