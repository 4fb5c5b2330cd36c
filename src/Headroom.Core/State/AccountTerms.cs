using Headroom.Core.Prices;
using Headroom.Core.Values;

namespace Headroom.Core.State;

/// <summary>How an organization's account is run. What is null follows the installation's settings.</summary>
public sealed record AccountTerms
{
    public bool? Enforce { get; init; }

    public bool PauseWhenLocked { get; init; }

    /// <summary>Below this, credit is low. By default a fifth of the last deposit.</summary>
    public Money? Threshold { get; init; }

    public string? Email { get; init; }

    /// <summary>With <see cref="Address"/> and <see cref="TaxId"/>, the buyer on its invoices. By default its display name.</summary>
    public string? LegalName { get; init; }

    public string? Address { get; init; }

    public string? TaxId { get; init; }

    public Seq<FormerZone> FormerZones { get; init; }

    /// <summary>Each invoice's unpaid usage is charged through the payment provider.</summary>
    public bool Collect { get; init; }

    public TopUpTerms? TopUp { get; init; }

    /// <summary>One of those two has been on at some time. Other accounts are spared the reads that automatic payments need.</summary>
    public bool UsesAutomaticPayments { get; init; }
}

/// <summary>
/// While the balance is under <paramref name="Below"/>, <paramref name="Amount"/> is bought, for no more than
/// <paramref name="MonthlyMax"/> in a calendar month.
/// </summary>
public sealed record TopUpTerms(Money Below, Money Amount, Money MonthlyMax);
