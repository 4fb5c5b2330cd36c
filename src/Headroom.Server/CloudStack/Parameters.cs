using System.Globalization;
using Headroom.Core.Calendar;
using Headroom.Core.Values;
using Microsoft.Extensions.Primitives;

namespace Headroom.Server.CloudStack;

/// <summary>A request's parameters, whose names ignore case. Reading one refuses with its name.</summary>
internal sealed class Parameters(Dictionary<string, StringValues> given)
{
    private const int DefaultPageSize = 500;
    private const string Day = "yyyy-MM-dd";
    private static readonly string[] Common = ["command", "apikey", "signature", "signatureversion", "expires", "response", "domainid"];
    private static readonly string[] TimeFormats = [Day, "yyyy-MM-dd HH:mm:ss", "yyyy-MM-dd'T'HH:mm:ssK"];

    public IEnumerable<(string Name, string Value)> All => given.Keys.Select(name => (name, this[name]!));

    public string? this[string name] => given.GetValueOrDefault(name) is { Count: < 2 } value
        ? (string?)value
        : throw Refusal.Invalid(name, "is given twice").AsException();

    public static RefusedException Missing(string name) => Refusal.Invalid(name, "is required").AsException();

    /// <summary>CloudStack ignores a parameter that it doesn't know. That could drop a tariff's condition, so here it is refused.</summary>
    public void Check(Command? command)
    {
        var unknown = given.Keys.Except([.. Common, .. command?.Takes ?? []], StringComparer.OrdinalIgnoreCase).FirstOrDefault();
        if (command is not null && unknown is not null)
        {
            var fault = Suggestions.Add($"is not a parameter of {command.Name}", unknown, [.. Common, .. command.Takes]);
            throw Refusal.Invalid(Names.Quote(unknown), fault).AsException();
        }

        if (this["response"] is not (null or "json"))
        {
            throw Refusal.Invalid("response", "must be json").AsException();
        }
    }

    public string Required(string name) => this[name] is { Length: > 0 } value ? value : throw Missing(name);

    /// <summary>The account that the request names by its name or by its id, which are the same text.</summary>
    public string? OptionalAccount() => (this["account"], this["accountid"]) switch
    {
        ({ } name, { } id) when name != id => throw Refusal.Invalid("accountid", "names another account than account does").AsException(),
        var (name, id) => name ?? id,
    };

    public string Account() => OptionalAccount() is { Length: > 0 } account ? account : throw Missing("account");

    /// <summary>Whether a name holds the request's keyword, if it has one.</summary>
    public bool MatchesKeyword(string name) => name.Contains(this["keyword"] ?? "", StringComparison.OrdinalIgnoreCase);

    public Money Sum(string name) => Money.Parse(Required(name), name);

    public bool? Flag(string name) => Parse<bool>(name, "true or false", text => bool.TryParse(text, out var on) ? on : null);

    public int? Number(string name) => Parse<int>(name, "a whole number above zero", text =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var number) && number > 0 ? number : null);

    /// <summary>In UTC unless it says otherwise.</summary>
    public DateTimeOffset? Time(string name) =>
        Parse<DateTimeOffset>(name, "a date such as 2026-01-31, or a time such as 2026-01-31T09:00:00+0000", text =>
            DateTimeOffset.TryParseExact(text, TimeFormats, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var time)
                ? Times.From(time, name).ToDateTimeOffset()
                : null);

    /// <summary>A date without a time includes that whole day.</summary>
    public DateTimeOffset? End(string name) => Time(name)?.AddDays(this[name]!.Length == Day.Length ? 1 : 0);

    /// <summary>With a page size of -1 the first page holds everything.</summary>
    public IEnumerable<T> Page<T>(IEnumerable<T> items)
    {
        if (this["pagesize"] == "-1")
        {
            return Number("page") > 1 ? [] : items;
        }

        var size = Number("pagesize") ?? DefaultPageSize;
        Sizes.Check(size, Sizes.PageItems, "pagesize", "items");
        return items.Skip((int)Math.Min(((Number("page") ?? 1) - 1L) * size, int.MaxValue)).Take(size);
    }

    private T? Parse<T>(string name, string expected, Func<string, T?> parse)
        where T : struct => this[name] is { } text
        ? parse(text) ?? throw Refusal.Invalid(name, $"must be {expected}, not {Names.Quote(text)}").AsException()
        : null;
}
