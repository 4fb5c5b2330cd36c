namespace Headroom.Core.Values;

/// <summary>Amounts by resource: a <see cref="Map{T}"/> of them.</summary>
public static class Amounts
{
    public static Map<Amount> Plus(this Map<Amount> amounts, string resource, Amount more) =>
        amounts.With(resource, amounts[resource] + more);

    public static Map<Amount> Plus(this Map<Amount> amounts, Map<Amount>? more)
    {
        foreach (var (resource, amount) in more ?? Map<Amount>.Empty)
        {
            amounts = amounts.Plus(resource, amount);
        }

        return amounts;
    }
}
