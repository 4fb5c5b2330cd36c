using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Headroom.Core.Calendar;
using Headroom.Core.Prices;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Files;

namespace Headroom.Engine.Stores;

/// <summary>
/// How Core's records are stored: as JSON of their settable properties, less those that are null, zero or empty. So a
/// property can be added without a migration. The names are listed in api/stored-names.txt, and a test refuses any change to them.
/// </summary>
internal static class RecordJson
{
    private static readonly JsonSerializerOptions Whole = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
        Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { KeepOnlyState } },
        Converters =
        {
            new JsonStringEnumConverter(JsonNamingPolicy.SnakeCaseLower),
            new AmountConverter(),
            new TextConverter<Limit>(Limit.ParseTotal),
            new TextConverter<Money>(Money.ParseTotal),
            new TextConverter<Fraction>(Fraction.Parse),
            new TextConverter<PriceClass>(PriceClass.Parse),
            new TextConverter<Rate>(Rate.Parse),
            new TextConverter<ScopePath>(text => ScopePath.Parse(text)),
            new TextConverter<BillingInterval>(text => BillingInterval.Parse(text)),
            new TextConverter<PaymentProvider>(Payments.PaymentProviders.Named),
            new TextConverter<Duration>(
                text => Duration.FromSeconds(long.Parse(text, CultureInfo.InvariantCulture)),
                span => $"{(long)Math.Ceiling(span.TotalSeconds)}"),
            new InstantConverter(),
            new CollectionConverters(),
        },
    };

    private static readonly JsonSerializerOptions Options = new(Whole) { Converters = { new ScopeCountersConverter(Whole) } };

    [ThreadStatic]
    private static JsonScratch? scratch;

    public static byte[] Write(object record, Type type)
    {
        JsonSerializer.Serialize(Start(), record, type, Options);
        return scratch!.Written.ToArray();
    }

    /// <summary>A list of the first entries: one, and then as many as fit in <paramref name="bytes"/> if they are like it.</summary>
    public static byte[] WriteSome(ReadOnlySpan<object> entries, Type type, int bytes, out int written)
    {
        var (writer, contract) = (Start(), Options.GetTypeInfo(type));
        writer.WriteStartArray();
        written = 0;
        do
        {
            JsonSerializer.Serialize(writer, entries[written++], contract);
        }
        while (written < entries.Length && scratch!.Written.Length * (written + 1) / written <= bytes);

        writer.WriteEndArray();
        return scratch!.Written.ToArray();
    }

    public static object Read(byte[] body, Type type) => JsonSerializer.Deserialize(body, type, Options)!;

    /// <summary>The properties that a record is stored with, in its long form if it has a short one too.</summary>
    public static JsonTypeInfo ContractOf(Type type) => Whole.GetTypeInfo(type);

    private static Utf8JsonWriter Start() => (scratch ??= new(Options)).Start();

    private static void KeepOnlyState(JsonTypeInfo type)
    {
        foreach (var property in type.Kind == JsonTypeInfoKind.Object ? type.Properties.ToList() : [])
        {
            if (property.Set is null)
            {
                type.Properties.Remove(property);
            }
            else if (property.AssociatedParameter is null && property.PropertyType == typeof(Map<string>))
            {
                property.ShouldSerialize = static (_, map) => map is Map<string> { Count: > 0 };
            }
        }
    }

    private sealed class TextConverter<T>(Func<string, T> parse, Func<T, string>? format = null) : JsonConverter<T>
        where T : notnull
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => parse(reader.GetString()!);

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            writer.WriteStringValue(format?.Invoke(value) ?? value.ToString());
    }

    // Whole amounts, which most are, go as numbers.
    private sealed class AmountConverter : JsonConverter<Amount>
    {
        public override Amount Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.Number ? Amount.Of(reader.GetInt64()) : Amount.ParseTotal(reader.GetString()!);

        public override void Write(Utf8JsonWriter writer, Amount value, JsonSerializerOptions options)
        {
            if (value.Whole is { } whole)
            {
                writer.WriteNumberValue(whole);
            }
            else
            {
                writer.WriteStringValue(value.ToString());
            }
        }
    }

    private sealed class InstantConverter : JsonConverter<Instant>
    {
        public override Instant Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            Times.FromMicroseconds(reader.GetInt64());

        public override void Write(Utf8JsonWriter writer, Instant value, JsonSerializerOptions options) =>
            writer.WriteNumberValue(value.Microseconds());
    }
}
