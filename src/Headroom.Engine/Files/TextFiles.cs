using System.Text;
using System.Text.Unicode;

namespace Headroom.Engine.Files;

/// <summary>Text as people's tools save it. Every reader of a file decodes it here.</summary>
public static class TextFiles
{
    private static readonly Encoding Windows1252 = CodePagesEncodingProvider.Instance.GetEncoding(1252)!;
    private static readonly Encoding[] Marked = [Encoding.UTF32, new UTF32Encoding(true, true), Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode];

    /// <summary>Goes by a byte-order mark; without one, takes UTF-16 by its zero bytes, then UTF-8, then Windows-1252.</summary>
    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        foreach (var encoding in Marked)
        {
            if (bytes.StartsWith(encoding.Preamble))
            {
                return encoding.GetString(bytes[encoding.Preamble.Length..]);
            }
        }

        var unmarked = bytes switch
        {
            [not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252,
        };
        return unmarked.GetString(bytes);
    }
}
