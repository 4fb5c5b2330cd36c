using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Scopes;

/// <summary>The installation's choices that the rules depend on.</summary>
public sealed record Settings
{
    /// <summary>Applies where neither the organization nor the resource says.</summary>
    public OnExceed OnExceed { get; init; } = OnExceed.Deny;

    /// <summary>How long a hold may live, renewals included.</summary>
    public Duration MaxHold { get; init; } = Duration.FromHours(24);

    public Duration AuditRetention { get; init; } = Duration.FromDays(90);

    /// <summary>How long the record of a delivery's attempts is kept.</summary>
    public Duration DeliveryRetention { get; init; } = Duration.FromDays(30);

    /// <summary>Null leaves it to the store: see <see cref="RetentionIn"/>.</summary>
    public Duration? AlertRetention { get; init; }

    /// <summary>How long single charges are kept. Null leaves it to the store.</summary>
    public Duration? ChargeDetailRetention { get; init; }

    /// <summary>How long a subscription is suspended before it is canceled.</summary>
    public Duration SuspensionGrace { get; init; } = Duration.FromDays(7);

    /// <summary>The percentage of a limit at which <c>quota.threshold</c> is raised.</summary>
    public int AlertPercent { get; init; } = 80;

    /// <summary>The currency that was asked for, or that the store has.</summary>
    public string? NamedCurrency { get; init; }

    public string Currency => NamedCurrency ?? "EUR";

    /// <summary>Shown before sums of money, where people read them. By default the currency's own.</summary>
    [System.Diagnostics.CodeAnalysis.AllowNull]
    public string CurrencySymbol { get => field ?? SymbolOf(Currency); init; }

    /// <summary>Who issues the invoices.</summary>
    public Party? Seller { get; init; }

    /// <summary>What the seller says at the foot of each invoice, such as how to pay.</summary>
    public string? InvoiceNote { get; init; }

    /// <summary>Whether an account that does not say is locked below zero.</summary>
    public bool EnforceCredit { get; init; }

    /// <summary>For how long the credit must cover all allocations before they may grow.</summary>
    public Duration CreditCover { get; init; } = Duration.FromHours(1);

    /// <summary>Encrypts the secrets that can't be stored as hashes. With null they are stored as they are.</summary>
    public ISecretCipher? Cipher { get; init; }

    /// <summary>The parts of the product that act on what was decided, inside the deciding transaction.</summary>
    public IReadOnlyList<IListener> Listeners { get; init; } = [];

    public Retention RetentionIn(IState state) => state.Root(Roots.Shared).Get(Retention.DefaultsApply) is null
        ? new(AuditRetention, DeliveryRetention, AlertRetention, ChargeDetailRetention)
        : new(AuditRetention, DeliveryRetention, AlertRetention ?? Duration.FromDays(400), ChargeDetailRetention ?? Duration.FromDays(90));

    private static string SymbolOf(string currency) => currency switch
    {
        "EUR" => "€",
        "USD" => "$",
        "GBP" => "£",
        "JPY" => "¥",
        _ => currency + " ",
    };
}
