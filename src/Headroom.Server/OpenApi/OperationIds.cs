namespace Headroom.Server.OpenApi;

/// <summary>
/// Names each route for generated clients: <c>GET /v1/scopes/{scope}/claims/{id}</c> is <c>getClaim</c>. A route for which that reads
/// badly has its own <see cref="Route.Id"/>.
/// </summary>
internal static class OperationIds
{
    private const string InScope = "/v1/scopes/{scope}/";

    /// <summary>The scope is named only where the same thing also exists without one: <c>listScopeTariffs</c>.</summary>
    public static Dictionary<Route, string> Of(List<Route> routes)
    {
        var shared = routes.Where(route => !IsInScope(route)).Select(route => Name(route, route.Path)).ToHashSet();
        return routes.ToDictionary(route => route, route => route.Id
            ?? (IsInScope(route) && Name(route, route.Path[InScope.Length..]) is var id && !shared.Contains(id)
                ? id
                : Name(route, route.Path)));
    }

    public static string Capitalized(string words) =>
        string.Concat(words.Split('-', '.').Select(word => char.ToUpperInvariant(word[0]) + word[1..]));

    private static bool IsInScope(Route route) => route.Path.StartsWith(InScope, StringComparison.Ordinal);

    private static string Name(Route route, string path)
    {
        var creates = HttpMethods.IsPost(route.Method);
        var verb = creates ? "create" : route.HasParameter("after") ? "list" : route.Method.ToLowerInvariant();
        string[] parts = [.. path.Split('/').Where(part => part is not ("" or "v1" or "api"))];
        var nouns =
            from part in parts.Index()
            where part.Item[0] != '{'
            let isOne = part.Index == parts.Length - 1 ? creates : parts[part.Index + 1][0] == '{'
            select Capitalized(isOne ? Singular(part.Item) : part.Item);
        return verb + string.Concat(nouns);
    }

    private static string Singular(string noun) => noun switch
    {
        [.. var stem, 'i', 'e', 's'] => stem + "y",
        [.. var stem, 's'] => stem,
        _ => noun,
    };
}
