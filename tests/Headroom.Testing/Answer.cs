using System.Text.Json;
using System.Text.Json.Nodes;

namespace Headroom.Testing;

/// <summary>A reply, to make assertions on.</summary>
public sealed record Answer(int Status, string Text, IReadOnlyDictionary<string, string> Headers)
{
    public JsonNode? Json => Text.Length == 0 ? null : JsonNode.Parse(Text);

    /// <summary>A field as text.</summary>
    public string this[string field] => Json?[field]?.ToString() ?? throw new KeyNotFoundException($"There is no {field} in {Text}");

    public T As<T>() => JsonSerializer.Deserialize<T>(Text, HeadroomJson.Options)!;

    public static async Task<Answer> ReadAsync(HttpResponseMessage response)
    {
        var headers = response.Headers.Concat(response.Content.Headers)
            .ToDictionary(header => header.Key, header => string.Join(", ", header.Value), StringComparer.OrdinalIgnoreCase);
        return new((int)response.StatusCode, await response.Content.ReadAsStringAsync(), headers);
    }
}

public static class Answers
{
    /// <summary>Asserts the status, and that the body has the given fields (YAML). Lists match whole; values match as text.</summary>
    public static async Task<Answer> Is(this Task<Answer> sending, int status, string? fields = null)
    {
        var answer = await sending;
        Assert.True(answer.Status == status, $"The status is {answer.Status}, not {status}: {answer.Text}");
        if (fields is not null)
        {
            Match(Shorthand.Parse(fields), answer.Json, "body", answer.Text);
        }

        return answer;
    }

    /// <summary>Asserts 200, and these fields.</summary>
    public static Task<Answer> Has(this Task<Answer> sending, string fields) => sending.Is(200, fields);

    private static void Match(JsonNode? want, JsonNode? got, string at, string whole)
    {
        if (want is JsonObject fields && got is JsonObject)
        {
            fields.ToList().ForEach(field => Match(field.Value, got[field.Key], $"{at}.{field.Key}", whole));
        }
        else if (want is JsonArray items && got is JsonArray list && items.Count == list.Count)
        {
            Enumerable.Range(0, items.Count).ToList().ForEach(i => Match(items[i], list[i], $"{at}[{i}]", whole));
        }
        else
        {
            Assert.True(want?.ToString() == got?.ToString(), $"{at} is {got?.ToJsonString() ?? "null"}, not {want?.ToJsonString() ?? "null"}, in {whole}");
        }
    }
}
