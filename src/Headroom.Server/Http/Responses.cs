using System.Buffers;
using System.Globalization;
using System.Text.Json;
using Headroom.Core.Values;
using Headroom.Engine.Files;

namespace Headroom.Server.Http;

/// <summary>Replies as HTTP.</summary>
public static class Responses
{
    [ThreadStatic]
    private static JsonScratch? scratch;

    public static Task WriteAsync(HttpContext http, Refusal refusal) => WriteAsync(http, Problems.From(refusal));

    public static Task WriteAsync(HttpContext http, Problem problem) => WriteAsync(http, problem, problem.Status);

    /// <summary>The body keeps the problem's own status.</summary>
    public static Task WriteAsync(HttpContext http, Problem problem, int status)
    {
        var headers = http.Response.Headers;
        WriteRateLimit(http, problem.RateLimit);
        if (problem.RetryAfterSeconds is { } seconds)
        {
            headers.RetryAfter = seconds.ToString(CultureInfo.InvariantCulture);
        }

        if (status == StatusCodes.Status401Unauthorized)
        {
            headers.WWWAuthenticate = "Bearer";
        }

        return WriteAsync(http, status, problem, mediaType: "application/problem+json");
    }

    public static Task WriteAsync(HttpContext http, Reply reply)
    {
        if (reply.Problem is { } problem)
        {
            return WriteAsync(http, problem);
        }

        WriteRateLimit(http, reply.RateLimit);
        if (reply.Warnings is { Count: > 0 } warnings)
        {
            http.Response.Headers[LimitViolation.WarningHeader] = LimitViolation.Summarize(warnings);
        }

        // A body that lists its own warnings may have more than a header can hold.
        if (reply.Notices is [var notice] && reply.Body is not ApplyReply)
        {
            http.Response.Headers[LimitViolation.WarningHeader] = notice;
        }

        return WriteAsync(http, reply.Status, reply.Body, reply.Tagged);
    }

    /// <summary>Writes with a length, so that a small reply leaves in one packet.</summary>
    public static Task WriteAsync(HttpContext http, int status, object? body, object? tagged = null, string mediaType = "application/json")
    {
        var response = http.Response;
        response.StatusCode = status;
        if (body is null)
        {
            return Task.CompletedTask;
        }

        JsonSerializer.Serialize((scratch ??= new(HeadroomJson.Options)).Start(), body, body.GetType(), HeadroomJson.Options);
        var json = scratch.Written;
        if (tagged is not null)
        {
            response.Headers.ETag = ReferenceEquals(tagged, body) ? ETags.Of(json) : ETags.Of(tagged);
        }

        (response.ContentType, response.ContentLength) = (mediaType, json.Length);
        response.BodyWriter.Write(json);
        return Task.CompletedTask;
    }

    private static void WriteRateLimit(HttpContext http, RateLimitInfo? limit)
    {
        if (limit is not null)
        {
            var headers = http.Response.Headers;
            (headers[RateLimitInfo.Header], headers[RateLimitInfo.PolicyHeader]) = limit.ToHeaders();
        }
    }
}
