using System.Net;
using System.Text.Json;
using System.Web;

namespace Headroom.Client.Testing;

/// <summary>The routes that <see cref="FakeHeadroom"/> answers.</summary>
internal sealed class FakeRoutes(FakeHeadroom fake, FakeState state) : HttpMessageHandler
{
    protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
    {
        var body = request.Content is null ? [] : await request.Content.ReadAsByteArrayAsync(cancellationToken).ConfigureAwait(false);
        var (status, reply) = fake.IsUnavailable
            ? (503, Response.Unavailable("The fake is set to be unavailable.").Fault)
            : Answer(request.Method.Method, request.RequestUri!.PathAndQuery, body);
        return new((HttpStatusCode)status) { Content = new ByteArrayContent(reply is null ? [] : Write(reply)) };
    }

    private static T Read<T>(byte[] body) => JsonSerializer.Deserialize<T>(body, HeadroomJson.Options)!;

    private static byte[] Write(object? value) => JsonSerializer.SerializeToUtf8Bytes(value, HeadroomJson.Options);

    // A segment is legal if escaping would change nothing in it but a tilde.
    private static bool IsSegment(string text) => text.Replace('~', '-') is { Length: > 0 } plain && ScopeNames.Escape(plain) == plain;

    private static bool IsId(string text) => IsSegment(text.Replace(':', '-').Replace('$', '-'));

    private static (int, object?) Invalid(string what) =>
        (400, new Problem(400, ProblemCodes.InvalidRequest, "Invalid request", $"The {what} has a character that can't stand in it."));

    private static (int, object?) PageOf<T>(IReadOnlyList<T> items) => (200, new Page<T>(items, null));

    private (int Status, object? Body) Answer(string method, string target, byte[] body)
    {
        var parts = target.Split('?', 2);
        var query = HttpUtility.ParseQueryString(parts.ElementAtOrDefault(1) ?? "");
        var dryRun = query["dryRun"] == "true";
        return (method, Array.ConvertAll(parts[0].Split('/')[1..], Uri.UnescapeDataString)) switch
        {
            (_, ["v1", "scopes", var scope, ..]) when !scope.Split(':').All(IsSegment) =>
                (404, new Problem(404, ProblemCodes.NotFound, "Not found", "No scope can have this name.")),
            (_, ["v1", "scopes", _, "claims", var id, ..]) when !IsId(id) => Invalid("id"),
            ("PUT", ["v1", "scopes", var scope, "claims", var id]) => state.Claim(scope, id, Read<ClaimRequest>(body), dryRun),
            ("DELETE", ["v1", "scopes", var scope, "claims", var id]) => state.Release(scope, id),
            ("POST", ["v1", "scopes", var scope, "claims", var id, "settle"]) => state.Settle(scope, id, Read<SettleRequest>(body)),
            ("POST", ["v1", "scopes", var scope, "usage"]) =>
                Read<UsageRequest>(body) is var usage && IsId(usage.Id) ? state.Record(scope, usage, dryRun) : Invalid("id"),
            ("GET", ["v1", "scopes", var scope, "features", var name]) => (200, new FeatureReply(name, state.IsEnabled(scope, name))),
            ("GET", ["v1", "scopes", var scope, "features"]) => PageOf(state.Features(scope)),
            ("GET", ["v1", "scopes", var scope, "quotas"]) => PageOf(state.Quotas(scope, query["resource"])),
            ("POST", ["v1", "scopes", _, "sign-in-links"]) =>
                (201, new SignInLinkReply($"{FakeHeadroom.Address}/sign-in/{Ids.New()}", DateTimeOffset.MaxValue)),
            ("POST", ["v1", "signups"]) =>
                Read<SignupRequest>(body) is var signup && IsSegment(signup.Name) ? state.SignUp(signup) : Invalid("name"),
            _ => throw new NotSupportedException($"FakeHeadroom does not answer {method} {parts[0]}. Test this against a real server."),
        };
    }
}
