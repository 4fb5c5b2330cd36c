using System.Runtime.InteropServices;
using Headroom.Engine.Files;
using Microsoft.AspNetCore.Routing.Template;
using Microsoft.AspNetCore.WebUtilities;

namespace Headroom.Server.Claims;

/// <summary>Sends each of a batch's calls to the route that would have served it alone, so each is checked in the same way.</summary>
internal sealed class BatchRoute(Api api)
{
    private readonly Lazy<(Route Route, TemplateMatcher Matcher)[]> routes =
        new(() => [.. api.Routes.Where(route => route.IsBatchable).Select(route => (route, new TemplateMatcher(route.Template, [])))]);

    public async Task ServeAsync(HttpContext http)
    {
        var credential = await api.Credentials.OfAsync(http);
        var (calls, malformed) = await api.ReadAsync(http, credential, Permission.Claim, Read);
        malformed ??= http.Request.Query.Keys.FirstOrDefault() is { } name ? Refusal.Invalid(name, "is not a query parameter of this route") : null;

        // The first operation speaks for the whole request: its token, and whether it could be read.
        var replies = await api.Engine.RunAsync(
            credential, [Operation.Check(Permission.Read) with { Malformed = malformed }, .. malformed is null ? calls! : []]);
        await (replies[0].Problem is { } problem
            ? Responses.WriteAsync(http, problem)
            : Responses.WriteAsync(http, 200, new Answer(Array.ConvertAll(replies[1..], reply => new Result(reply.Status, reply.Body)))));
    }

    private Operation[] Read(ReadOnlySpan<byte> json) =>
        [.. Fields.Each(JsonBodies.Read<BatchRequest>(json).Operations, "operations", Dispatch, Sizes.BatchOperations)];

    private Operation Dispatch(BatchOperation operation, string field)
    {
        var mark = operation.Path.IndexOf('?', StringComparison.Ordinal);
        var path = mark < 0 ? operation.Path : operation.Path[..mark];
        var decoded = path.StartsWith("/v1/", StringComparison.Ordinal) && !path.Contains("%00", StringComparison.Ordinal) ? PathString.FromUriComponent(path) : default;
        foreach (var (route, matcher) in routes.Value)
        {
            if (HttpMethods.Equals(route.Method, operation.Method) && new RouteValueDictionary() is var values && matcher.TryMatch(decoded, values))
            {
                var call = new Call(route, values, mark < 0 ? null : new QueryCollection(QueryHelpers.ParseQuery(operation.Path[mark..])), null);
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
        .Gives<BatchReply>(200);
}
