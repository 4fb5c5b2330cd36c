using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Microsoft.AspNetCore.Routing.Template;

namespace Headroom.Server.Http;

/// <summary>What a route takes and gives: used to check requests, to dispatch a batch, and to describe the API.</summary>
public sealed class Route(string method, RouteTemplate template, string group, string summary)
{
    private readonly HashSet<string> names = new(StringComparer.OrdinalIgnoreCase);
    private Permission? declared;

    public string Method => method;

    public RouteTemplate Template => template;

    /// <summary>The template as OpenAPI writes it.</summary>
    public string Path => "/" + template.TemplateText!.TrimStart('/').Replace("{*", "{", StringComparison.Ordinal);

    public string Group => group;

    public string Summary => summary;

    /// <summary>What generated clients call it, where the path gives no good name.</summary>
    public string? Id { get; private set; }

    /// <summary>What a caller must know beyond the summary.</summary>
    public string? Explanation { get; private set; }

    /// <summary>What its caller must be allowed; null if it is open. This only describes it, since the engine admits callers.</summary>
    public Permission? Permission => IsOpen ? null : declared ?? Build?.Invoke(new(this, [], null, null), []).Permission
        ?? throw new InvalidOperationException($"{method} {Path} does not declare what it needs.");

    /// <summary>It is judged against limits, credit and policies.</summary>
    public bool IsDecision { get; private set; }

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

    public IEnumerable<string> ParameterNames => names;

    public bool HasParameter(string name) => names.Contains(name);

    public Route Paged() => Query(
        new("limit", $"How many items, up to {Sizes.PageItems}.", "integer"),
        new("after", "The `next` of the page before."));

    public Route Takes<T>(params string[] mediaTypes) => With(() =>
    {
        BodyType = typeof(T);
        MediaTypes = mediaTypes.Length > 0 ? mediaTypes : MediaTypes;
    });

    public Route Large(Permission sender = Core.Scopes.Permission.Claim) => With(() => LargeFor = sender);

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

    public Route Named(string id, string? explanation = null) => With(() => (Id, Explanation) = (id, explanation));

    public Route Decides() => With(() => IsDecision = true);

    /// <summary>For a route that is not one operation, and for one whose operation asks more than its permission says.</summary>
    public Route Needs(Permission permission) => With(() => declared = permission);

    public Route NeedsNoToken() => With(() => IsOpen = true);

    private Route With(Action change)
    {
        change();
        return this;
    }
}
