namespace Headroom.Core.Values;

/// <summary>One limit that a request goes over. <paramref name="Requested"/> is the growth.</summary>
public sealed record Violation(string Scope, string Resource, Selector? Selector, Limit Limit, Amount Used, Amount Requested)
{
    /// <summary>Set when the limit is an offering's.</summary>
    public string? Offering { get; init; }

    /// <summary>The limit spans organizations, so its figures tell of other tenants.</summary>
    public bool IsShared { get; init; }

    /// <summary>The unused reserves of projects, which count beside what is used.</summary>
    public Amount Reserved { get; init; }

    /// <summary>The limit is used up, and what is requested is what each further hour would add.</summary>
    public bool IsHourly { get; init; }

    /// <summary>Says which limit, and by how much. It never holds a shared limit's figures.</summary>
    public string Describe(string? unit, bool isMetered)
    {
        string Show(Amount amount) => Units.Readable(Units.IsMoney(unit) ? InCents(amount) : amount, unit);
        string Named(Amount amount) => Units.Of(amount, Resource, unit) + (Selector is null ? "" : $" ({Selector})");
        if (IsShared)
        {
            return $"Offering {Offering} has no room for another {Named(Requested)}.";
        }

        var limit = Limit.Amount.GetValueOrDefault();
        var where = Offering is null ? Scope : $"{Scope} on offering {Offering}";
        var kept = Reserved.IsZero ? "" : $", with another {Show(Reserved)} reserved for its projects";
        var state = $"{where} is limited to {Named(limit)} and {(isMetered ? "has used" : "uses")} {Show(Used)}{kept}";
        return IsHourly
            ? $"{state}, so nothing more that counts toward it can start."
            : $"{state}; {Show(Requested)} more is {Show(Used + Reserved + Requested - limit)} over.";
    }

    // A sum below one keeps all its places, since a single request may cost a fraction of a cent.
    private static Amount InCents(Amount sum)
    {
        const long Cent = QuantityText.One / 100;
        return sum < Amount.One ? sum : new((sum.Nanos + (Cent / 2)) / Cent * Cent);
    }
}
