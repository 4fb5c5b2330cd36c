namespace Headroom.Kubernetes.Datum;

/// <summary>A ResourceQuotaGrant's buckets as limits, and their use as its status.</summary>
internal static class GrantLimits
{
    public static Quantity Value(string? text, string? unit, string field) =>
        text is "unlimited" or "-1" ? Quantity.Unlimited : Quantities.Parse(text, unit, field).ToString();

    public static List<LimitEntry> Read(JsonElement spec, Func<string, string?> unitOf) =>
    [
        .. from limit in spec.Items("limits").Index()
           let resource = limit.Item.Text("name") ?? ""
           from bucket in limit.Item.Items("buckets").Index()
           select new LimitEntry
           {
               Resource = resource,
               Value = Value(bucket.Item.Text("value"), unitOf(resource), $"spec.limits[{limit.Index}].buckets[{bucket.Index}].value"),
               Selector = ReadSelector(bucket.Item.At("selector")),
           },
    ];

    public static IEnumerable<object> Usage(IEnumerable<LimitEntry> limits, IReadOnlyList<QuotaRow> rows) =>
        from limit in limits
        let terms = Terms(limit.Selector)
        let row = rows.FirstOrDefault(each => each.Resource == limit.Resource && each.Per is null && Terms(each.Selector) == terms)
        group new { selector = limit.Selector ?? new(), used = row?.Used.ToString() ?? "0" } by limit.Resource into buckets
        select new { name = buckets.Key, buckets = buckets.ToList() };

    // An empty selector matches everything, and so is the overall limit.
    private static LabelSelector? ReadSelector(JsonElement json)
    {
        var selector = json.Exists() ? json.Deserialize<LabelSelector>(HeadroomJson.Options) : null;
        return Terms(selector).Length > 0 ? selector : null;
    }

    // The same for two selectors that differ only in order, or in how they write "equals".
    private static string Terms(LabelSelector? selector) => string.Join('\n', (selector?.MatchExpressions ?? [])
        .Select(term => $"{term.Key} {term.Operator} {string.Join('\t', (term.Values ?? []).Distinct().Order(StringComparer.Ordinal))}")
        .Union(selector?.MatchLabels?.Select(label => $"{label.Key} In {label.Value}") ?? [])
        .Order(StringComparer.Ordinal));
}
