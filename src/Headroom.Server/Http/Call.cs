using System.Globalization;
using Headroom.Core.Values;

namespace Headroom.Server.Http;

/// <summary>
/// One request, alone or in a batch. A value that can't be parsed is returned as a default, and its error is recorded instead of thrown.
/// The engine answers with that error once it has admitted the caller.
/// </summary>
public sealed class Call(Route route, RouteValueDictionary values, IQueryCollection? query, IHeaderDictionary? headers)
{
    private Refusal? malformed;

    public Route Route => route;

    public string Scope => this["scope"];

    public bool DryRun => Flag("dryRun");

    public Paging Paging => new(Parse<int>("limit", "a whole number", ReadNumber), Query("after"));

    public string? IfMatch => headers?.IfMatch is { Count: > 0 } tags ? tags.ToString() : null;

    public IHeaderDictionary? Headers => headers;

    /// <summary>The route's alternative format, if the request asks for it.</summary>
    public Rendering? Rendering => route.Rendering is { } other && AsksFor(other) ? other : null;

    /// <summary>A part of the path. The web server leaves an escaped slash as it is.</summary>
    public string this[string name] => (values[name] as string ?? "") is var part && part.Contains('%', StringComparison.Ordinal)
        ? part.Replace("%2F", "/", StringComparison.OrdinalIgnoreCase)
        : part;

    public static Call Of(Route route, HttpRequest request) =>
        new(route, request.RouteValues, request.QueryString.HasValue ? request.Query : null, request.Headers);

    public string? Query(string name) => query?[name] is { Count: > 0 } given ? given.ToString() : null;

    /// <summary>Each value of a parameter that may be repeated.</summary>
    public IReadOnlyList<string> All(string name) => [.. query?[name].OfType<string>() ?? []];

    /// <summary>A bare <c>?flag</c> is true.</summary>
    public bool Flag(string name) => Parse<bool>(name, "true or false", ReadFlag) ?? false;

    public DateTimeOffset? Time(string name) => Parse<DateTimeOffset>(name, "an RFC 3339 time such as 2026-01-31T09:00:00Z", ReadTime);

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

    /// <summary>Attaches to the operation any error that was found in the request.</summary>
    public T Finish<T>(T operation, Refusal? unreadable = null)
        where T : Operation
    {
        foreach (var name in query?.Keys ?? [])
        {
            if (!route.HasParameter(name))
            {
                malformed ??= Refusal.Invalid(name, Suggestions.Add("is not a query parameter of this route", name, route.ParameterNames));
            }
        }

        return (unreadable ?? malformed) is { } fault ? (T)((Operation)operation with { Malformed = fault }) : operation;
    }

    private static int? ReadNumber(string text) => int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : null;

    private static bool? ReadFlag(string text) => bool.TryParse(text is "" ? "true" : text, out var on) ? on : null;

    private static DateTimeOffset? ReadTime(string text)
    {
        // A plus sign that was not escaped arrives as a space.
        var restored = text is [.. var local, ' ', _, _, ':', _, _] ? $"{local}+{text[^5..]}" : text;
        return Rfc3339.TryParse(restored, out var time) ? time : null;
    }

    private bool AsksFor(Rendering other)
    {
        if (Query("format") is not { } format)
        {
            return headers?.Accept.ToString().StartsWith(other.MediaType, StringComparison.OrdinalIgnoreCase) == true;
        }

        if (format != other.Name && format != "json")
        {
            NoteUnexpected("format", $"json or {other.Name}", format);
        }

        return format == other.Name;
    }

    private T? Parse<T>(string name, string expected, Func<string, T?> parse)
        where T : struct
    {
        if (Query(name) is not { } text)
        {
            return null;
        }

        var value = parse(text);
        if (value is null)
        {
            NoteUnexpected(name, expected, text);
        }

        return value;
    }

    private void NoteUnexpected(string name, string expected, string text) =>
        malformed ??= Refusal.Invalid(name, $"must be {expected}, not {Names.Quote(text)}");
}
