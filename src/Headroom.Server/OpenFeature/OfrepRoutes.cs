using System.Text.Json;
using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Server.OpenFeature;

/// <summary>Features as flags, by OpenFeature's Remote Evaluation Protocol 0.3.</summary>
internal static class OfrepRoutes
{
    public const string Prefix = "/ofrep/v1/evaluate/flags";

    // The fields that refusals blame. Each has its own error code.
    private const string Body = "body";
    private const string Context = "context";
    private const string TargetingKey = "context.targetingKey";
    private const string Key = "key";

    public static void MapOpenFeature(this Api api)
    {
        api.Group("OpenFeature");
        api.Custom(HttpMethods.Post, Prefix, "Evaluate all of a scope's features as flags", (http, _) => ServeAsync(api, http, null))
            .Takes<FlagRequest>().Gives<FlagList>(200).Gives<Nothing>(304).Gives<FlagError>(400)
            .Needs(Permission.Read).Named("evaluateFlags")
            .Header("If-None-Match", "The ETag of the flags that the caller has.");
        api.Custom(HttpMethods.Post, Prefix + "/{*key}", "Evaluate a feature as a flag", (http, call) => ServeAsync(api, http, call[Key]))
            .Takes<FlagRequest>().Gives<Flag>(200).Gives<FlagError>(400).Gives<FlagError>(404)
            .Needs(Permission.Read).Named("evaluateFlag");
    }

    private static async Task ServeAsync(Api api, HttpContext http, string? key)
    {
        var credential = await api.Credentials.OfAsync(http);
        var (scope, unreadable) = await api.ReadAsync(http, credential, null, ReadScope);
        var operation = new Operation<object>(Permission.Read, (_, node) => Evaluate(node!, key))
        {
            Scope = scope,
            IsQuickRead = key is not null,
            Malformed = unreadable,
        };
        var reply = await api.Engine.RunAsync(credential, operation);
        if (reply.Problem is { Status: StatusCodes.Status400BadRequest or StatusCodes.Status404NotFound } problem)
        {
            var (status, code) = problem.Field switch
            {
                Body => (StatusCodes.Status400BadRequest, "PARSE_ERROR"),
                TargetingKey => (StatusCodes.Status400BadRequest, "TARGETING_KEY_MISSING"),
                Key => (StatusCodes.Status404NotFound, "FLAG_NOT_FOUND"),
                _ => (StatusCodes.Status400BadRequest, "INVALID_CONTEXT"),
            };
            await Responses.WriteAsync(http, status, new FlagError(key, code, problem.Detail));
        }
        else if (reply.Tagged is { } flags && ETags.Of(flags) is var tag && IsKnown(http.Request, tag))
        {
            (http.Response.StatusCode, http.Response.Headers.ETag) = (StatusCodes.Status304NotModified, tag);
        }
        else
        {
            await Responses.WriteAsync(http, reply);
        }
    }

    // A proxy that compresses a reply makes its tag a weak one.
    private static bool IsKnown(HttpRequest request, string tag) => request.GetTypedHeaders().IfNoneMatch.Any(known => known.Tag == tag);

    private static Reply<object> Evaluate(ScopeNode node, string? key)
    {
        if (key is null)
        {
            var features = node.Catalog.Resources.Values.Where(resource => resource.Type == ResourceType.Feature);
            return Reply.WithTag<object>(new FlagList([.. features.Select(feature => FlagOf(node, feature))]));
        }

        return node.Catalog.Resources[key] is { Type: ResourceType.Feature } named
            ? Reply.Ok<object>(FlagOf(node, named))
            : Refusal.NotFound("feature", key) with { Field = Key };
    }

    private static Flag FlagOf(ScopeNode node, Resource feature)
    {
        var isOn = Features.IsEnabled(node, feature);
        return new(feature.Name, isOn, "TARGETING_MATCH", isOn ? "on" : "off");
    }

    private static string ReadScope(ReadOnlySpan<byte> json)
    {
        try
        {
            var body = json.IsEmpty ? JsonElement.Parse("{}") : JsonElement.Parse(json);
            Invalid.ThrowIf(body.ValueKind != JsonValueKind.Object, Body, "must be a JSON object");
            var context = Member(body, Context);
            Invalid.ThrowIf(context is { ValueKind: not JsonValueKind.Object }, Context, "must be an object");
            var scope = context is { } given ? Member(given, "targetingKey") : null;
            Invalid.ThrowIf(scope is { ValueKind: not JsonValueKind.String }, Context, "its targetingKey must be text");
            return scope?.GetString() is { Length: > 0 } text
                ? text
                : throw Refusal.Invalid(TargetingKey, "is required, and names the scope").AsException();
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            throw Refusal.Invalid(Body, "is not valid JSON").AsException();
        }
    }

    private static JsonElement? Member(JsonElement parent, string name) =>
        parent.TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null ? value : null;
}
