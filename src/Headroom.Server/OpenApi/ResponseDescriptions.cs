using Microsoft.AspNetCore.WebUtilities;
using Microsoft.OpenApi;

namespace Headroom.Server.OpenApi;

/// <summary>What a route may answer, with its refusals and headers.</summary>
internal sealed class ResponseDescriptions(OpenApiDocument document, Schemas schemas)
{
    private static readonly string[] RateLimitHeaders = [RateLimitInfo.Header, RateLimitInfo.PolicyHeader];

    private static readonly Dictionary<string, string> HeaderMeanings = new()
    {
        ["ETag"] = "Its version, to send as `If-Match`.",
        ["Retry-After"] = "After how many seconds to try again.",
        [LimitViolation.WarningHeader] = "The limits that it passed with a warning.",
        [RateLimitInfo.Header] = "What is left of the tightest limit that resets, and for how many seconds: `\"calls\";r=50;t=30`.",
        [RateLimitInfo.PolicyHeader] = "That limit, and its period in seconds: `\"calls\";q=1000;w=86400`.",
    };

    private static readonly Failure[] Failures =
    [
        new(400, "InvalidRequest", "`invalid_request`: the request is malformed, and `field` says where.", HasToken),
        new(401, "Unauthenticated", "`unauthenticated`: there is no valid token.", HasToken),
        new(402, "CreditExhausted", "`credit_exhausted`: the account is locked, or has too little credit.", Decides),
        new(403, "Forbidden", "`forbidden`: the token's role does not allow it.", route => HasToken(route) && !Decides(route)),
        new(403, "Refused", "`quota_exceeded`, `subscription_inactive` or `policy_blocked`; or `forbidden` to this role.", Decides),
        new(404, "NotFound", "`not_found`: it does not exist, or is outside the token's scope.", HasToken),
        new(409, "Conflict", "`conflict`: an id is reused with other content, or the present state does not allow it.", Writes),
        new(412, "PreconditionFailed", "`precondition_failed`: `If-Match` names another version.", route => route.HonoursIfMatch),
        new(413, "TooLarge", "`too_large`: it is over a stated size.", route => route.BodyType is not null),
        new(422, "Unprocessable", "`unknown_resource`, or `order_limit` if it is outside the offering's order limits.", Writes),
        new(429, "QuotaExceededUntilReset", "`quota_exceeded`: it is over a limit, and would pass once that has reset.", Decides)
        {
            Headers = ["Retry-After", .. RateLimitHeaders],
        },
        new(503, "Unavailable", "`unavailable`: the server can't answer now. This is no verdict; repeat the call.", HasToken)
        {
            Headers = ["Retry-After"],
        },
    ];

    public OpenApiResponses Of(Route route)
    {
        OpenApiResponses responses = [];
        foreach (var (status, type) in route.Replies.DefaultIfEmpty(new(200, null)))
        {
            responses[$"{status}"] = Success(route, status, type);
        }

        foreach (var failure in Failures.Where(failure => failure.Applies(route)))
        {
            document.AddComponent(failure.Name, Problem(failure.Description, failure.Headers));
            responses.TryAdd($"{failure.Status}", new OpenApiResponseReference(failure.Name, document));
        }

        responses["default"] = Problem("Any other refusal or error.", []);
        return responses;
    }

    private static bool HasToken(Route route) => !route.IsOpen;

    private static bool Decides(Route route) => route.IsDecision;

    private static bool Writes(Route route) => HasToken(route) && !HttpMethods.IsGet(route.Method);

    private OpenApiResponse Success(Route route, int status, Type? type)
    {
        var isTagged = !HttpMethods.IsPost(route.Method) && (type == typeof(ClaimReply) || type?.IsSubclassOf(typeof(Definition)) == true);
        string[] ofDecision = Decides(route) ? [LimitViolation.WarningHeader, .. RateLimitHeaders] : [];
        var response = new OpenApiResponse
        {
            Description = ReasonPhrases.GetReasonPhrase(status),
            Headers = Headers(isTagged ? ["ETag", .. ofDecision] : ofDecision),
            Content = type is null ? null : Content("application/json", schemas.OfReply(type)),
        };
        if (status == 200 && route.Rendering is { } other)
        {
            response.Content![other.MediaType] = new() { Schema = Schemas.Text() };
        }

        return response;
    }

    private OpenApiResponse Problem(string description, string[] headers) => new()
    {
        Description = description,
        Headers = Headers(headers),
        Content = Content("application/problem+json", schemas.OfReply(typeof(Problem))),
    };

    public static Dictionary<string, OpenApiMediaType> Content(string mediaType, IOpenApiSchema schema) =>
        new() { [mediaType] = new() { Schema = schema } };

    private Dictionary<string, IOpenApiHeader> Headers(string[] names) => names.ToDictionary(name => name, IOpenApiHeader (name) =>
    {
        document.AddComponent(name, new OpenApiHeader { Description = HeaderMeanings[name], Schema = Schemas.Text() });
        return new OpenApiHeaderReference(name, document);
    });

    private sealed record Failure(int Status, string Name, string Description, Func<Route, bool> Applies)
    {
        public string[] Headers { get; init; } = [];
    }
}
