using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Headroom.Contracts;

/// <summary>
/// An exact amount, limit or sum of money, as text. A request may say <c>4</c>, <c>"500m"</c>, <c>"24Gi"</c> or
/// <c>"unlimited"</c>, and of a feature <c>true</c>. A reply has plain decimal digits, or <c>unlimited</c>.
/// </summary>
[JsonConverter(typeof(QuantityConverter))]
public readonly record struct Quantity(string Text)
{
    /// <summary>No limit.</summary>
    public static Quantity Unlimited { get; } = new("unlimited");

    /// <summary>Whether this is no limit.</summary>
    public bool IsUnlimited => this == Unlimited;

    /// <summary>Takes the text as it is; the server reads it.</summary>
    public static implicit operator Quantity(string text) => new(text);

    /// <summary>A whole amount.</summary>
    public static implicit operator Quantity(long amount) => new(amount.ToString(CultureInfo.InvariantCulture));

    /// <summary>An amount with up to nine decimal places.</summary>
    public static implicit operator Quantity(decimal amount) => new(amount.ToString(CultureInfo.InvariantCulture));

    /// <summary>A feature's value.</summary>
    public static implicit operator Quantity(bool enabled) => new(enabled ? "true" : "false");

    /// <summary>A reply's value as a number, rounded to 28 digits; <see cref="decimal.MaxValue"/> if unlimited.</summary>
    public decimal ToDecimal() => IsUnlimited ? decimal.MaxValue : decimal.Parse(Text, NumberStyles.Float, CultureInfo.InvariantCulture);

    /// <inheritdoc/>
    public override string ToString() => Text ?? "0";
}

// A JSON number is taken as the digits that were written, so that none is lost to floating point.
internal sealed class QuantityConverter : JsonConverter<Quantity>
{
    public override Quantity Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.TokenType switch
    {
        JsonTokenType.String => reader.GetString()!,
        JsonTokenType.Number => Encoding.UTF8.GetString(reader.HasValueSequence ? reader.ValueSequence.ToArray() : reader.ValueSpan),
        JsonTokenType.True or JsonTokenType.False => new Quantity(reader.GetBoolean() ? "true" : "false"),
        _ => throw new JsonException("must be a number, or text such as \"500m\" or \"24Gi\""),
    };

    public override void Write(Utf8JsonWriter writer, Quantity value, JsonSerializerOptions options)
    {
        if (value.Text is "true" or "false")
        {
            writer.WriteBooleanValue(value.Text == "true");
        }
        else
        {
            writer.WriteStringValue(value.ToString());
        }
    }
}
