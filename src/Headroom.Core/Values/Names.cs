using System.Buffers;
using System.Security.Cryptography;
using System.Text;

namespace Headroom.Core.Values;

/// <summary>What ids, names and free text may hold.</summary>
public static class Names
{
    public const int MaxLength = 253;
    internal const string Alphanumerics = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";

    private static readonly SearchValues<char> IdCharacters = SearchValues.Create(Alphanumerics + "._@:-");
    private static readonly SearchValues<char> QualifiedCharacters = SearchValues.Create(Alphanumerics + "._@:-/");

    public static bool IsId(string? text) => Fits(text, IdCharacters);

    public static string Id(string? text, string field) => IsId(text) ? text! : throw Unfit(text, field, "._@:-");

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

    private static RefusedException Unfit(string? text, string field, string marks) => Refusal
        .Invalid(field, text is null ? "is required" : $"{Quote(text)} must be 1 to {MaxLength} of letters, digits and {marks}")
        .AsException();

    private static bool Fits(string? text, SearchValues<char> allowed) =>
        text is { Length: > 0 and <= MaxLength } && !text.AsSpan().ContainsAnyExcept(allowed);
}
