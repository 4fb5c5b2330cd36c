namespace Headroom.AspNetCore;

/// <summary>Finds the scope that a request counts against, such as <c>acme</c> or <c>acme:web</c>.</summary>
public sealed class Tenant
{
    private readonly Func<HttpContext, ValueTask<string?>> find;

    private Tenant(Func<HttpContext, ValueTask<string?>> find) => this.find = find;

    /// <summary>The value of a claim of the signed-in user.</summary>
    public static Tenant FromClaim(string type) => From(http => http.User.FindFirst(type)?.Value);

    /// <summary>A parameter of the route. The application's own authorization must check that the caller belongs to that tenant.</summary>
    public static Tenant FromRoute(string parameter) => From(http => http.Request.RouteValues[parameter]?.ToString());

    /// <summary>Takes the scope from the delegate. If it returns null, the request is refused.</summary>
    public static Tenant From(Func<HttpContext, string?> find) => new(http => new(find(http)));

    /// <summary>
    /// Takes the scope from an asynchronous delegate, which may be called more than once in a request. If it returns null, the request is
    /// refused.
    /// </summary>
    public static Tenant FromLookup(Func<HttpContext, ValueTask<string?>> find) => new(find);

    /// <summary>
    /// Takes what this finds as a customer's id, which may hold any characters, and makes an organization's name of it with
    /// <see cref="ScopeNames.Escape"/>.
    /// </summary>
    public Tenant Escaped() => new(async http => await find(http) is { Length: > 0 } id ? ScopeNames.Escape(id) : null);

    internal ValueTask<string?> FindAsync(HttpContext http) => find(http);
}
