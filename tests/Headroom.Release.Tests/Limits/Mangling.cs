using System.Text;
using CsCheck;
using Headroom.Tests.Values;

namespace Headroom.Release.Tests.Limits;

/// <summary>Spoils good input. No replacement is an address, so nothing can be made to call one.</summary>
internal static class Mangling
{
    /// <summary>JSON values at the edges of each type.</summary>
    public static string[] Values { get; } =
    [
        "null", "true", "[]", "{}", "[null]", "{\"a\":null}", "[[]]", "0", "-1", "0.5", "1e999", "1e-999", "2147483647", "-2147483648",
        "9223372036854775807", "-9223372036854775807", "99999999999999999999", "\"\"", "\" \"", "\"\\u0000\"", "\"\\ud800\"", "{\"\\ud800\":1}",
        "\"é😀\"", "\"a:\"", "\"a/b\"", "\"unlimited\"", "\"8Ei\"", "\"1n\"", "\"0d\"", "\"total\"", "\"projects\"", "\"sso\"", "\"{{\"",
        "\"0001-01-01T00:00:00Z\"", "\"1970-01-01T00:00:00Z\"", "\"9999-12-31T23:59:59-14:00\"", "\"9998-12-31T23:59:59Z\"",
        $"\"{new string('a', 5000)}\"",
    ];

    public static string[] Texts { get; } =
    [
        "", " ", "\0", "\n", "é😀", "%", "~", "a/b", "/", "a:", ":", "-1", "0", "99999999999999999999", "true", "hour", "region,region",
        "0001-01-01T00:00:00Z", "1970-01-01T00:00:00Z", "9998-12-31T23:59:59Z", "9999-12-31T23:59:59-14:00", new('a', 300), new('~', 3000),
    ];

    private static readonly string[] Pieces =
    [
        .. Texts[..^2], .. "{}[]\",:;.|-+&*!#'\\\t\r".Select(mark => $"{mark}"),
        "e999", "99", "---\n", "<<: ", "*a", "&a ", "? ", "\\ud800", "\ufeff", "٣",
    ];

    /// <summary>One of the samples, with a few stretches cut out, repeated or replaced.</summary>
    public static Gen<string> Of(params string[] samples) =>
        Gen.Select(Properties.OneOf(samples), Gen.Select(Gen.Int[0, 99_999], Gen.Int[0, 4], Gen.Int[-8, Pieces.Length - 1]).Array[1, 3], (text, edits) =>
        {
            foreach (var (place, length, piece) in edits)
            {
                var at = place % (text.Length + 1);
                var end = Math.Min(text.Length, at + length);
                text = text[..at] + (piece >= 0 ? Pieces[piece] : piece < -4 ? "" : text[at..end] + text[at..end]) + text[end..];
            }

            return text;
        });

    /// <summary>The document with each of its values in turn replaced by a marker, but for a webhook's address.</summary>
    public static IEnumerable<string> Holes(JsonNode document, string marker)
    {
        static IEnumerable<JsonNode> All(JsonNode node) => (node switch
        {
            JsonObject fields => fields.Where(field => field.Key != "url").Select(field => field.Value),
            JsonArray items => items,
            _ => [],
        }).OfType<JsonNode>().SelectMany(child => All(child).Prepend(child));

        for (var i = 0; i < All(document).Count(); i++)
        {
            var copy = document.DeepClone();
            All(copy).ElementAt(i).ReplaceWith(marker);
            yield return copy.ToJsonString();
        }

        yield return $"\"{marker}\"";
    }

    public static byte[] Bytes(this string text) => Encoding.UTF8.GetBytes(text);
}
