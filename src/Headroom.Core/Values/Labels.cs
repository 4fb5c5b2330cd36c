namespace Headroom.Core.Values;

/// <summary>The labels of a claim or of usage: a <see cref="Map{T}"/> of text.</summary>
public static class Labels
{
    public static Map<string> None => Map<string>.Empty;

    public static Map<string> Parse(IReadOnlyDictionary<string, string>? labels, string field = "labels")
    {
        if (labels is null || labels.Count == 0)
        {
            return None;
        }

        Sizes.Check(labels.Count, Sizes.Labels, field, "labels");
        foreach (var (key, value) in labels)
        {
            Value(value, $"{field}.{Names.Qualified(key, field)}");
        }

        return Map<string>.From(labels);
    }

    public static string Value(string? value, string field) =>
        Names.Text(value, field, Sizes.LabelValue) ?? throw Refusal.Invalid(field, "must be text").AsException();

    /// <summary>Equal exactly when the labels are, and fit for a key.</summary>
    public static string Digest(this Map<string> labels) =>
        Names.Digest(string.Concat(labels.Select(label => $"{label.Key}={label.Value.Length}:{label.Value}")));
}
