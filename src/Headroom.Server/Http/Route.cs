using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Microsoft.AspNetCore.Routing.Template;

namespace Headroom.Server.Http;

/// <summary>What a route takes and gives: used to check requests, to dispatch a batch, and to describe the API.</summary>
public sealed class Route(string method, RouteTemplate template, string group, string summary)
{
    private readonly HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);

    public string Method => method;

    public RouteTemplate Template => template;

    public string Group => group;

    public string Summary => summary;

    public List<QueryParameter> Parameters { get; } = [];

    /// <summary>The headers of its own that it reads.</summary>
    public List<(string Name, string Description, bool IsRequired)> Headers { get; } = [];

    public Type? BodyType { get; private set; }

    public IReadOnlyList<string> MediaTypes { get; private set; } = ["application/json"];

    /// <summary>Who may send a large body, if anyone.</summary>
    public Permission? LargeFor { get; private set; }

    public SortedDictionary<int, Type?> Replies { get; } = [];

    public Rendering? Rendering { get; private set; }

    public bool IsOpen { get; private set; }

    public bool HonoursIfMatch { get; private set; }

    public bool IsBatchable { get; private set; }

    internal Func<Call, ReadOnlySpan<byte>, Operation>? Build { get; set; }

    public Route Query(params QueryParameter[] parameters) => With(() =>
    {
        Parameters.AddRange(parameters);
        names.UnionWith(parameters.Select(parameter => parameter.Name));
    });

    public Route Header(string name, string description, bool required = false) => With(() => Headers.Add((name, description, required)));

    public bool HasParameter(string name) => names.Contains(name);

    public Route Paged() => Query(
        new("limit", $"How many items, up to {Sizes.PageItems}.", "integer"),
        new("after", "The `next` of the page before."));

    public Route Takes<T>(params string[] mediaTypes) => With(() =>
    {
        BodyType = typeof(T);
        MediaTypes = mediaTypes.Length > 0 ? mediaTypes : MediaTypes;
    });

    public Route Large(Permission sender = Permission.Claim) => With(() => LargeFor = sender);

    public Route Gives<T>(int status) => With(() => Replies[status] = typeof(T) == typeof(Nothing) ? null : typeof(T));

    /// <summary>Further statuses with the same body as 200.</summary>
    public Route Also(params int[] statuses) => With(() => Array.ForEach(statuses, status => Replies[status] = Replies[200]));

    /// <summary>Declares that the route succeeds only with 201.</summary>
    public Route Creates() => Also(201).With(() => Replies.Remove(200));

    public Route AlsoAs(Rendering rendering) =>
        Query(new QueryParameter("format", $"`json` (default) or `{rendering.Name}`.")).With(() => Rendering = rendering);

    public Route Conditional() => With(() => HonoursIfMatch = true);

    /// <summary>May be one of the operations of <c>/v1/batch</c>.</summary>
    public Route Batchable() => With(() => IsBatchable = true);

    public Route NeedsNoToken() => With(() => IsOpen = true);

    private Route With(Action change)
    {
        change();
        return this;
    }
}
