using System.Buffers;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace Headroom.Core.Values;

/// <summary>What ids, names and free text may hold.</summary>
public static class Names
{
    public const int MaxLength = 253;
    internal const string NotInWideIds = "/ \\ %, white space, control or format characters";
    private const string Alphanumerics = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";

    private static readonly SearchValues<char> IdCharacters = SearchValues.Create(Alphanumerics + "._@:-");
    private static readonly SearchValues<char> QualifiedCharacters = SearchValues.Create(Alphanumerics + "._@:-/");

    public static bool IsId(string? text) => Fits(text, IdCharacters);

    public static string Id(string? text, string field) => IsId(text) ? text! : throw Unfit(text, field, "._@:-");

    /// <summary>The id of a claim, of usage or of a credit. It comes from the caller's system, so it may hold nearly anything.</summary>
    public static bool IsWideId(string? text) => IsWide(text, MaxLength);

    /// <inheritdoc cref="IsWideId"/>
    public static string WideId(string? text, string field) => IsWideId(text) ? text! : throw RefuseWideId(text, field).AsException();

    public static Refusal RefuseWideId(string? text, string field) => Refusal.Invalid(
        field,
        text is null ? "is required" : $"{Quote(text)} must be 1 to {MaxLength} characters other than . or .., without {NotInWideIds}");

    /// <summary>The name of a resource or of a label, which may also hold slashes.</summary>
    public static string Qualified(string? text, string field) =>
        Fits(text, QualifiedCharacters) ? text! : throw Unfit(text, field, "._@:-/");

    public static string? Text(string? text, string field, int maxLength = Sizes.Text) => text?.Length > maxLength
        ? throw Refusal.TooLarge(field, maxLength, "characters").AsException()
        : text;

    /// <summary>A caller's text as a message shows it: quoted, and cut if long.</summary>
    public static string Quote(string? text) => text switch
    {
        null => "nothing",
        { Length: > 80 } => $"\"{text[..(char.IsHighSurrogate(text[76]) ? 76 : 77)]}...\"",
        _ => $"\"{text}\"",
    };

    /// <summary>A short, safe stand-in for any text, for use in a key.</summary>
    public static string Digest(string text) =>
        text.Length == 0 ? "" : Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)).AsSpan(0, 16));

    /// <summary>What a wide id and a scope's segment have in common. The length is in code points.</summary>
    internal static bool IsWide(ReadOnlySpan<char> text, int maxLength)
    {
        if (text is "" or "." or "..")
        {
            return false;
        }

        if (!text.ContainsAnyExcept(IdCharacters))
        {
            return text.Length <= maxLength;
        }

        for (var count = 1; !text.IsEmpty; count++)
        {
            if (count > maxLength
                || Rune.DecodeFromUtf16(text, out var character, out var length) != OperationStatus.Done
                || !IsAllowed(character))
            {
                return false;
            }

            text = text[length..];
        }

        return true;
    }

    // The last code point is no character. It is kept for the ends of ranges of keys.
    private static bool IsAllowed(Rune character) => character.Value is not ('/' or '\\' or '%' or 0x10FFFF)
        && !Rune.IsWhiteSpace(character)
        && Rune.GetUnicodeCategory(character) is not (UnicodeCategory.Control or UnicodeCategory.Format);

    private static RefusedException Unfit(string? text, string field, string marks) => Refusal
        .Invalid(field, text is null ? "is required" : $"{Quote(text)} must be 1 to {MaxLength} of letters, digits and {marks}")
        .AsException();

    private static bool Fits(string? text, SearchValues<char> allowed) =>
        text is { Length: > 0 and <= MaxLength } && !text.AsSpan().ContainsAnyExcept(allowed);
}
