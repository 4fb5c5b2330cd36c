using System.Buffers;
using System.Globalization;
using System.Text;

namespace Headroom.Contracts;

/// <summary>Makes a segment of a scope's name from any text, and writes a name into a URL.</summary>
public static class ScopeNames
{
    private static readonly UTF8Encoding StrictUtf8 = new(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true);

    /// <summary>
    /// Writes each UTF-8 byte of a character that can't stand in a segment, and of <c>~</c>, as <c>~XX</c>: <c>a b:c</c> becomes
    /// <c>a~20b~3Ac</c>. The server refuses a result that is empty or longer than 128 characters.
    /// </summary>
    /// <exception cref="ArgumentException">The text has half of a surrogate pair.</exception>
    public static string Escape(string text)
    {
        ArgumentNullException.ThrowIfNull(text);
        var segment = new StringBuilder(text.Length);
        Span<byte> bytes = stackalloc byte[4];
        for (var at = 0; at < text.Length;)
        {
            if (Rune.DecodeFromUtf16(text.AsSpan(at), out var character, out var length) != OperationStatus.Done)
            {
                throw new ArgumentException("The text is not valid Unicode.", nameof(text));
            }

            if (text is "." or ".." || (at == 0 && character.Value == '$') || NeedsEscape(character))
            {
                foreach (var each in bytes[..character.EncodeToUtf8(bytes)])
                {
                    segment.Append(CultureInfo.InvariantCulture, $"~{each:X2}");
                }
            }
            else
            {
                segment.Append(text, at, length);
            }

            at += length;
        }

        return segment.ToString();
    }

    /// <summary>The reverse of <see cref="Escape"/>.</summary>
    /// <exception cref="FormatException">A <c>~</c> is not followed by two hexadecimal digits, or the bytes are not UTF-8.</exception>
    public static string Unescape(string segment)
    {
        ArgumentNullException.ThrowIfNull(segment);
        var (bytes, length) = (Encoding.UTF8.GetBytes(segment), 0);
        for (var at = 0; at < bytes.Length; at++)
        {
            var next = bytes[at];
            if (next == '~')
            {
                var digits = bytes.AsSpan(at + 1, Math.Min(2, bytes.Length - at - 1));
                if (digits.Length < 2 || !byte.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out next))
                {
                    throw new FormatException("A ~ must be followed by two hexadecimal digits.");
                }

                at += 2;
            }

            bytes[length++] = next;
        }

        try
        {
            return StrictUtf8.GetString(bytes, 0, length);
        }
        catch (DecoderFallbackException fault)
        {
            throw new FormatException("The escaped bytes are not UTF-8.", fault);
        }
    }

    /// <summary>A scope's name as it stands in a URL or a header: percent-encoded, but for its colons and at signs.</summary>
    public static string ForUrl(string scope) =>
        Uri.EscapeDataString(scope).Replace("%3A", ":", StringComparison.Ordinal).Replace("%40", "@", StringComparison.Ordinal);

    private static bool NeedsEscape(Rune character) => character.Value is '~' or '/' or '\\' or '%' or ':' or 0x10FFFF
        || Rune.IsWhiteSpace(character)
        || Rune.GetUnicodeCategory(character) is UnicodeCategory.Control or UnicodeCategory.Format;
}
