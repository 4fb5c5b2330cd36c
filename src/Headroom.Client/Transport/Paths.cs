namespace Headroom.Client.Transport;

/// <summary>Builds paths in which a caller's text stays one segment or one value.</summary>
internal static class Paths
{
    public const string Billing = "/api/billing";

    public static string Scope(string scope) => "/v1/scopes/" + Segment(scope);

    public static string Claim(string scope, string id) => $"/v1/scopes/{Segment(scope)}/claims/{Segment(id)}";

    public static string Segment(string text) => Uri.EscapeDataString(text).Replace("%3A", ":", StringComparison.Ordinal);

    public static string With(this string path, string name, string? value) =>
        value is null ? path : $"{path}{(path.Contains('?', StringComparison.Ordinal) ? '&' : '?')}{name}={Uri.EscapeDataString(value)}";

    public static string With(this string path, string name, bool flag) => flag ? path.With(name, "true") : path;

    public static string With(this string path, string name, DateTimeOffset? time) =>
        time is { } given ? path.With(name, Rfc3339.Format(given)) : path;

    /// <summary>
    /// URLs normalize the segments <c>.</c> and <c>..</c> away, so releasing the claim <c>..</c> would otherwise delete its scope.
    /// </summary>
    public static Response? Refuse(string path)
    {
        var route = path.AsSpan(0, path.IndexOf('?', StringComparison.Ordinal) is >= 0 and var mark ? mark : path.Length);
        if (route is not ['/', .. var segments])
        {
            return Invalid($"The path {path} must begin with a slash.");
        }

        foreach (var segment in segments.Split('/'))
        {
            if (segments[segment] is "" or "." or "..")
            {
                return Invalid($"A scope, name or id in {path} is empty, \".\" or \"..\", which a path can't carry.");
            }
        }

        return null;
    }

    private static Response Invalid(string detail) => Response.Of(new(400, ProblemCodes.InvalidRequest, "Invalid request", detail));
}
