using System.Globalization;

namespace Headroom.Server.Http;

/// <summary>
/// One request, alone or in a batch. What can't be read is noted and not thrown, and comes back as a default: the
/// engine answers with the fault, once it has found that the caller may know of it.
/// </summary>
public sealed class Call(Route route, RouteValueDictionary values, IQueryCollection? query, IHeaderDictionary? headers)
{
    private Refusal? malformed;

    public string Scope => this["scope"];

    public bool DryRun => Flag("dryRun");

    public Paging Paging => new(Parse<int?>("limit", "a whole number", text => int.TryParse(text, CultureInfo.InvariantCulture, out var n) ? n : null), Query("after"));

    public string? IfMatch => headers?.IfMatch is { Count: > 0 } tags ? tags.ToString() : null;

    public IHeaderDictionary? Headers => headers;

    /// <summary>The route's other form, if that is asked for.</summary>
    public Rendering? Rendering => route.Rendering is { } other
        && (Parse<bool?>("format", $"json or {other.Name}", text => text == other.Name ? true : text == "json" ? false : null)
            ?? headers?.Accept.ToString().StartsWith(other.MediaType, StringComparison.OrdinalIgnoreCase)) == true ? other : null;

    /// <summary>A part of the path. The web server leaves an escaped slash as it is.</summary>
    public string this[string name] => (values[name] as string ?? "").Replace("%2F", "/", StringComparison.OrdinalIgnoreCase);

    public string? Query(string name) => query?[name] is { Count: > 0 } given ? given.ToString() : null;

    /// <summary>A bare <c>?flag</c> is true.</summary>
    public bool Flag(string name) => Parse<bool?>(name, "true or false", text => text.Length == 0 ? true : bool.TryParse(text, out var on) ? on : null) ?? false;

    /// <summary>A plus sign that was not escaped arrives as a space.</summary>
    public DateTimeOffset? Time(string name) => Parse<DateTimeOffset?>(name, "an RFC 3339 time such as 2026-01-31T09:00:00Z", text =>
        Rfc3339.TryParse(text is [.. var local, ' ', _, _, ':', _, _] ? $"{local}+{text[^5..]}" : text, out var time) ? time : null);

    public T Read<T>(ReadOnlySpan<byte> body, Func<ReadOnlySpan<byte>, T> read)
    {
        try
        {
            return read(body);
        }
        catch (RefusedException fault)
        {
            malformed ??= fault.Refusal;
            return default!;
        }
    }

    /// <summary>The operation, with whatever was wrong with the request.</summary>
    public T Finish<T>(T operation, Refusal? unreadable = null)
        where T : Operation
    {
        foreach (var name in query?.Keys ?? [])
        {
            if (!route.Parameters.Exists(parameter => parameter.Name.Equals(name, StringComparison.OrdinalIgnoreCase)))
            {
                malformed ??= Refusal.Invalid(name, "is not a query parameter of this route");
            }
        }

        return (unreadable ?? malformed) is { } fault ? (T)((Operation)operation with { Malformed = fault }) : operation;
    }

    private T? Parse<T>(string name, string expected, Func<string, T?> parse)
    {
        var text = Query(name);
        var value = text is null ? default : parse(text);
        malformed ??= text is not null && value is null ? Refusal.Invalid(name, $"must be {expected}, not {Names.Quote(text)}") : null;
        return value;
    }
}
