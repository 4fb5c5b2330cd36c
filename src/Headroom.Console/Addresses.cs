namespace Headroom.WebConsole;

/// <summary>Builds the addresses of the console's pages.</summary>
public static class Addresses
{
    public const string FirstSteps = "/start";
    public const string SignIn = "/sign-in";
    public const string SingleSignOn = SignIn + "/oidc";

    /// <summary>A page of a scope.</summary>
    public static string Of(string scope, string page = "") => $"/scopes/{ScopeNames.ForUrl(scope)}{(page.Length == 0 ? "" : "/")}{page}";

    public static string OfResource(string scope, string resource) => Of(scope, $"resources/{Uri.EscapeDataString(resource)}");

    public static string OfWebhook(string name) => $"/webhooks/{Uri.EscapeDataString(name)}";

    public static string Editor(string kind, string? scope = null, string? name = null) =>
        With("/edit", ("kind", kind), ("scope", scope), ("name", name));

    /// <summary>Adds the parameters that have a value.</summary>
    public static string With(string path, params IEnumerable<(string Name, string? Value)> query) =>
        path + QueryString.Create(query.Where(each => each.Value is not null).Select(each => KeyValuePair.Create(each.Name, each.Value)));

    /// <summary>The address if it is a path on this server, else the home page.</summary>
    public static string Local(string? address) =>
        address is ['/', not '/', ..] && !address.AsSpan().ContainsAnyExceptInRange('!', '~') && !address.Contains('\\') ? address : "/";
}
