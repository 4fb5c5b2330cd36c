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

    /// <summary>Says which limit, by how much, and what would help. It never holds a shared limit's figures.</summary>
    public string Describe(string? unit)
    {
        var what = Selector is null ? Resource : $"{Resource} ({Selector})";
        string Show(Amount amount) => Units.Show(amount, unit);
        if (IsShared)
        {
            return $"Offering {Offering} has no room for {Show(Requested)} more of {what}.";
        }

        var limit = Limit.Amount.GetValueOrDefault();
        var where = Offering is null ? Scope : $"{Scope} on offering {Offering}";
        var kept = Reserved.IsZero ? "" : $", and {Show(Reserved)} is reserved for its projects";
        return IsHourly
            ? $"{where} is limited to {Show(limit)} of {what} and has used {Show(Used)}, so nothing more that counts toward it can start."
            : $"{where} is limited to {Show(limit)} of {what} and uses {Show(Used)}{kept}; "
                + $"{Show(Requested)} more is {Show(Used + Reserved + Requested - limit)} over.";
    }
}
