using System.Text.Json;

namespace Headroom.Engine.Stores;

internal static class HeadRows
{
    /// <summary>Reads a stored head's version without reading the rest, which is not needed if the cached copy is current.</summary>
    public static long? VersionOf(byte[]? head)
    {
        var reader = new Utf8JsonReader(head);
        while (head is not null && reader.Read())
        {
            if (reader is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 } && reader.ValueTextEquals("version"u8))
            {
                reader.Read();
                return reader.GetInt64();
            }
        }

        return null;
    }
}
