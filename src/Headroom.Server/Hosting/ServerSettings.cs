using System.ComponentModel.DataAnnotations;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Access;

namespace Headroom.Server.Hosting;

/// <summary>
/// The server's settings. In the environment each has the prefix <c>HEADROOM_</c>, and may be written in capitals with
/// underscores: <c>HEADROOM_AUDIT_RETENTION_DAYS</c>.
/// </summary>
public sealed class ServerSettings
{
    public const string DefaultData = "headroom-data";
    public const string DefaultUrl = "http://127.0.0.1:7480";
    private static readonly Settings Rules = new();
    private static readonly EngineOptions Engine = new();

    public string Data { get; set; } = DefaultData;

    public string? Database { get; set; }

    public string? AdminToken { get; set; }

    public string? TestClock { get; set; }

    public string OnExceed { get; set; } = Rules.OnExceed.Word();

    [Range(1, 366 * 86_400)]
    public int MaxHoldSeconds { get; set; } = (int)Rules.MaxHold.TotalSeconds;

    [Range(0.00001, 36_500)]
    public double AuditRetentionDays { get; set; } = Rules.AuditRetention.TotalDays;

    [Range(0.00001, 36_500)]
    public double DeliveryRetentionDays { get; set; } = Rules.DeliveryRetention.TotalDays;

    [Range(1, 36_500)]
    public int? AlertRetentionDays { get; set; }

    [Range(1, 36_500)]
    public int? ChargeDetailDays { get; set; }

    [MinLength(SecretCipher.ShortestKey, ErrorMessage = "EncryptionKey must have at least 32 random characters.")]
    public string? EncryptionKey { get; set; }

    public string? FormerEncryptionKey { get; set; }

    public bool DiscardLostSecrets { get; set; }

    [Range(0, 3650)]
    public int SuspensionGraceDays { get; set; } = Rules.SuspensionGrace.Days;

    [Range(1, 100)]
    public int AlertPercent { get; set; } = Rules.AlertPercent;

    [RegularExpression("[A-Z]{3,8}", ErrorMessage = "Currency must be a code in capitals, such as EUR.")]
    public string? Currency { get; set; }

    public string? CurrencySymbol { get; set; }

    public SellerSettings Seller { get; set; } = new();

    public bool EnforceCredit { get; set; }

    [Range(0, 366 * 86_400)]
    public int CreditCoverSeconds { get; set; } = (int)Rules.CreditCover.TotalSeconds;

    [Range(1, 10_000_000)]
    public int QueueSize { get; set; } = Engine.QueueSize;

    [Range(1, 10_000_000)]
    public int QueueSizePerTenant { get; set; } = Engine.QueueSizePerTenant;

    [Range(1, 32)]
    public int Lanes { get; set; } = Engine.Lanes;

    [Range(1, int.MaxValue)]
    public int CacheRecords { get; set; } = Engine.CacheRecords;

    public Settings ToRules() => Seller.AddTo(new()
    {
        OnExceed = Words.Parse<OnExceed>(OnExceed.ToLowerInvariant(), nameof(OnExceed)),
        MaxHold = Duration.FromSeconds(MaxHoldSeconds),
        AuditRetention = Duration.FromDays(AuditRetentionDays),
        DeliveryRetention = Duration.FromDays(DeliveryRetentionDays),
        AlertRetention = AlertRetentionDays is { } alertDays ? Duration.FromDays(alertDays) : null,
        ChargeDetailRetention = ChargeDetailDays is { } chargeDays ? Duration.FromDays(chargeDays) : null,
        Cipher = EncryptionKey is null ? null : new SecretCipher(EncryptionKey),
        SuspensionGrace = Duration.FromDays(SuspensionGraceDays),
        AlertPercent = AlertPercent,
        NamedCurrency = string.IsNullOrEmpty(Currency) ? null : Currency,
        CurrencySymbol = CurrencySymbol,
        EnforceCredit = EnforceCredit,
        CreditCover = Duration.FromSeconds(CreditCoverSeconds),
    });
}
