using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Operations;

/// <summary>Between the API's fields and Core's values. Reading one refuses with the field's name.</summary>
public static class Fields
{
    public static Quantity Show(this Amount amount) => new(amount.ToString());

    public static Quantity Show(this Limit limit) => new(limit.ToString());

    public static Quantity Show(this Money money) => new(money.ToString());

    public static Dictionary<string, Quantity> Show(this Map<Amount> amounts)
    {
        var shown = new Dictionary<string, Quantity>(amounts.Count);
        foreach (var (name, amount) in amounts)
        {
            shown.Add(name, amount.Show());
        }

        return shown;
    }

    public static IReadOnlyDictionary<string, string> Show(this Map<string> labels) =>
        labels.Count == 0 ? System.Collections.ObjectModel.ReadOnlyDictionary<string, string>.Empty : labels.ToDictionary();

    /// <summary>A list for a definition, which leaves empty ones out.</summary>
    public static IReadOnlyList<TOut>? ShowAll<T, TOut>(this Seq<T> items, Func<T, TOut> show) =>
        items.Count == 0 ? null : [.. items.Select(show)];

    public static IReadOnlyDictionary<string, string>? ShowAll(this Map<string> map) => map.Count == 0 ? null : map.Show();

    public static Map<Amount> Amounts(
        IReadOnlyDictionary<string, Quantity> resources, string field = "resources", bool mayBeNegative = false)
    {
        Sizes.Check(resources.Count, Sizes.ResourcesPerClaim, field, "resources");
        var (amounts, count) = (new KeyValuePair<string, Amount>[resources.Count], 0);
        foreach (var (name, quantity) in resources)
        {
            Names.Qualified(name, field);
            amounts[count++] = new(name, Amount.FromDigits(quantity.Text) ?? Parse(quantity.Text, $"{field}.{name}", mayBeNegative));
        }

        return Map<Amount>.Over(amounts);
    }

    /// <summary>Reads each item of a list, telling <paramref name="read"/> the item's own field name.</summary>
    public static Seq<TOut> Each<T, TOut>(IReadOnlyList<T>? items, string field, Func<T, string, TOut> read, int most = Sizes.ListItems)
    {
        Sizes.Check(items?.Count ?? 0, most, field, "items");
        TOut Read(T item, string at) => read(item ?? throw Refusal.Invalid(at, "is empty").AsException(), at);
        return (items ?? []).Select((item, index) => Read(item, $"{field}[{index}]")).ToSeq();
    }

    /// <summary>Refuses a list in which two items say the same thing, since one of them would be ignored.</summary>
    public static Seq<T> Unique<T, TKey>(this Seq<T> items, string field, Func<T, TKey> key)
    {
        HashSet<TKey> seen = [];
        for (var i = 0; i < items.Count; i++)
        {
            if (!seen.Add(key(items[i])))
            {
                throw Refusal.Invalid($"{field}[{i}]", "repeats an earlier item").AsException();
            }
        }

        return items;
    }

    /// <summary>A sum of money that can't be negative, such as a price or a threshold.</summary>
    public static Money Sum(Quantity sum, string field) => new(TypedNumbers.ReadDecimal(sum.Text, field).Nanos);

    public static string? OptionalId(string? text, string field) => text is null ? null : Names.Id(text, field);

    /// <summary>
    /// A scope that a request names in its body. One that the caller can't see is not found, unless <paramref name="outside"/>
    /// says otherwise.
    /// </summary>
    public static ScopeNode Visible(this Platform platform, string? scope, string field = "scope", Refusal? outside = null)
    {
        var path = ScopePath.Parse(scope, field);
        var missing = Refusal.NotFound("scope", path.Text) with { Field = field };
        if (!platform.Caller.Sees(path))
        {
            throw (outside ?? missing).AsException();
        }

        return platform.Find(path) ?? throw missing.AsException();
    }

    private static Amount Parse(string text, string field, bool mayBeNegative) =>
        mayBeNegative ? TypedNumbers.ReadSignedAmount(text, field) : TypedNumbers.ReadAmount(text, field);
}
