using System.Collections.Frozen;
using System.Text.Json;

namespace Headroom.Core.Values;

/// <summary>Enums as the API spells them: <c>PastDue</c> is <c>past_due</c>.</summary>
public static class Words
{
    public static string Word<T>(this T value)
        where T : struct, Enum => Spelling<T>.Of[value];

    public static T Parse<T>(string? text, string field)
        where T : struct, Enum
    {
        foreach (var (value, word) in Spelling<T>.Of)
        {
            if (word == text)
            {
                return value;
            }
        }

        var choices = string.Join(", ", Enum.GetValues<T>().Select(Word));
        throw Refusal.Invalid(field, $"must be one of {choices}, not {Names.Quote(text)}").AsException();
    }

    public static T? ParseOptional<T>(string? text, string field)
        where T : struct, Enum => text is null ? null : Parse<T>(text, field);

    private static class Spelling<T>
        where T : struct, Enum
    {
        public static readonly FrozenDictionary<T, string> Of =
            Enum.GetValues<T>().ToFrozenDictionary(value => value, value => JsonNamingPolicy.SnakeCaseLower.ConvertName(value.ToString()));
    }
}
