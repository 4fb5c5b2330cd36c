using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Serialization;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Engine.Stores;

/// <summary>
/// Every decision stores counters, so a plain one has a short form: <c>[[counter, …], [bucket, …]]</c>. In it a counter that
/// only counts use is <c>[resource, used]</c>, with its period's start and end if it has one, and a bucket without labels is
/// <c>[series, start, sum, lag]</c>, for usage followed by the microseconds from its start to its last. Anything more is an object.
/// </summary>
/// <param name="whole">The options without this converter.</param>
internal sealed class ScopeCountersConverter(JsonSerializerOptions whole) : JsonConverter<ScopeCounters>
{
    private const int MostShared = 4096;

    private readonly ConcurrentDictionary<string, LimitKey> keys = new();
    private readonly JsonConverter<Amount> amounts = (JsonConverter<Amount>)whole.GetConverter(typeof(Amount));

    public override ScopeCounters Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType == JsonTokenType.StartObject)
        {
            return JsonSerializer.Deserialize<ScopeCounters>(ref reader, whole)!;
        }

        Seq<Counter> counters = [];
        for (reader.Read(); reader.Read() && reader.TokenType != JsonTokenType.EndArray;)
        {
            counters = counters.Add(ReadCounter(ref reader));
        }

        Seq<Bucket> buckets = [];
        for (reader.Read(); reader.Read() && reader.TokenType != JsonTokenType.EndArray;)
        {
            buckets = buckets.Add(ReadBucket(ref reader));
        }

        reader.Read();
        return new() { All = counters, Buckets = buckets };
    }

    public override void Write(Utf8JsonWriter writer, ScopeCounters value, JsonSerializerOptions options)
    {
        if (value is not { Waiting: 0, Claims: 0, PolicyCounts: null })
        {
            JsonSerializer.Serialize(writer, value, whole);
            return;
        }

        writer.WriteStartArray();
        writer.WriteStartArray();
        foreach (var counter in value.All)
        {
            Write(writer, counter);
        }

        writer.WriteEndArray();
        writer.WriteStartArray();
        foreach (var bucket in value.Buckets)
        {
            Write(writer, bucket);
        }

        writer.WriteEndArray();
        writer.WriteEndArray();
    }

    private static Instant Time(ref Utf8JsonReader reader) => Times.FromMicroseconds(reader.GetInt64());

    private static ref Utf8JsonReader Next(ref Utf8JsonReader reader)
    {
        reader.Read();
        return ref reader;
    }

    // Every organization has counters for the same few resources, so the cache holds each name once.
    private LimitKey KeyOf(string name) =>
        keys.TryGetValue(name, out var key) ? key : keys.Count < MostShared ? keys.GetOrAdd(name, new LimitKey(name)) : new(name);

    private Amount NextAmount(ref Utf8JsonReader reader) => amounts.Read(ref Next(ref reader), typeof(Amount), whole);

    private Counter ReadCounter(ref Utf8JsonReader reader)
    {
        if (reader.TokenType == JsonTokenType.StartObject)
        {
            return JsonSerializer.Deserialize<Counter>(ref reader, whole)!;
        }

        var (key, count) = (KeyOf(Next(ref reader).GetString()!), new Count(NextAmount(ref reader), default));
        if (Next(ref reader).TokenType == JsonTokenType.EndArray)
        {
            return new(key, count, null);
        }

        var window = new Window(Time(ref reader), Time(ref Next(ref reader)));
        reader.Read();
        return new(key, count, window);
    }

    private Bucket ReadBucket(ref Utf8JsonReader reader)
    {
        if (reader.TokenType == JsonTokenType.StartObject)
        {
            return JsonSerializer.Deserialize<Bucket>(ref reader, whole)!;
        }

        var (series, start) = (KeyOf(Next(ref reader).GetString()!).Resource, Time(ref Next(ref reader)));
        var (sum, lag) = (NextAmount(ref reader), NextAmount(ref reader));
        if (Next(ref reader).TokenType == JsonTokenType.EndArray)
        {
            return new(series, start, Labels.None, sum, lag);
        }

        var last = Times.FromMicroseconds(start.Microseconds() + reader.GetInt64());
        reader.Read();
        return new(series, start, Labels.None, sum, lag) { Last = last };
    }

    private void Write(Utf8JsonWriter writer, Counter counter)
    {
        if (counter is not { Key.IsOverall: true, Generation: 0, Recount: null, Compared: null }
            || counter.Count != new Count(counter.Count.Used, default))
        {
            JsonSerializer.Serialize(writer, counter, whole);
            return;
        }

        writer.WriteStartArray();
        writer.WriteStringValue(counter.Key.Resource);
        amounts.Write(writer, counter.Count.Used, whole);
        if (counter.Window is { } window)
        {
            writer.WriteNumberValue(window.Start.Microseconds());
            writer.WriteNumberValue(window.End.Microseconds());
        }

        writer.WriteEndArray();
    }

    private void Write(Utf8JsonWriter writer, Bucket bucket)
    {
        if (bucket.Labels.Count > 0 || bucket.IsCrowded)
        {
            JsonSerializer.Serialize(writer, bucket, whole);
            return;
        }

        writer.WriteStartArray();
        writer.WriteStringValue(bucket.Series);
        writer.WriteNumberValue(bucket.Start.Microseconds());
        amounts.Write(writer, bucket.Sum, whole);
        amounts.Write(writer, bucket.Lag, whole);
        if (bucket.Last is { } last)
        {
            writer.WriteNumberValue(last.Microseconds() - bucket.Start.Microseconds());
        }

        writer.WriteEndArray();
    }
}
