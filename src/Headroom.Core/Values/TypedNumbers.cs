using System.Text.RegularExpressions;

namespace Headroom.Core.Values;

/// <summary>
/// Numbers as people type them: every quantity that <see cref="Amount"/> reads, and also <c>50K</c> and <c>2,000,000</c>. A comma
/// that may stand for a decimal point is refused. What comes from Kubernetes or from a meter is not read this way.
/// </summary>
public static partial class TypedNumbers
{
    /// <summary>An amount of a resource. <c>1,500</c> is fifteen hundred.</summary>
    public static Amount ReadAmount(string? text, string field) => Amount.Parse(Plain(text, field, oftenHasFraction: false), field);

    /// <inheritdoc cref="ReadAmount"/>
    public static Amount ReadSignedAmount(string? text, string field) =>
        Amount.ParseSigned(Plain(text, field, oftenHasFraction: false), field);

    /// <summary>A number that often has a fraction, such as a ratio or a sum of money. <c>1,500</c> is refused.</summary>
    public static Amount ReadDecimal(string? text, string field) => Amount.Parse(Plain(text, field, oftenHasFraction: true), field);

    /// <summary>A sum that may be negative. <c>1,500</c> is refused.</summary>
    public static Money ReadMoney(string? text, string field) => Money.Parse(Plain(text, field, oftenHasFraction: true), field);

    public static Limit ReadLimit(string? text, string field, bool isMoney) => Limit.Parse(Plain(text, field, isMoney), field);

    private static string? Plain(string? text, string field, bool oftenHasFraction)
    {
        var number = text?.Trim() ?? "";
        if (number.Contains(',', StringComparison.Ordinal))
        {
            var grouped = Grouped().Match(number);
            var (asThousands, asFraction) = (number.Replace(",", "", StringComparison.Ordinal), number.Replace(',', '.'));
            var mayBeFraction = OneComma().IsMatch(number);
            var fault = (grouped.Success, mayBeFraction) switch
            {
                (true, true) when oftenHasFraction => $"could mean {asThousands} or {asFraction}; write the one that you mean",
                (true, _) => null,
                (false, true) => $"has a comma that does not separate thousands; for a fraction write {asFraction}",
                _ => "is not an amount; a comma separates thousands and a point begins the fraction, as in 1,234.5",
            };
            Invalid.ThrowIf(fault is not null, field, $"{Names.Quote(number)} {fault}");
            text = number = asThousands;
        }

        return number.EndsWith('K') && CapitalK().IsMatch(number) ? number[..^1] + "k" : text;
    }

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}(,[0-9]{3}){1,9}(\.[0-9]+)? ?[a-zA-Z]{0,3}\z")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"^[-+]?[0-9]{0,20},[0-9]{1,20} ?[a-zA-Z]{0,3}\z")]
    private static partial Regex OneComma();

    [GeneratedRegex(@"^[-+]?[0-9.]+ ?K\z")]
    private static partial Regex CapitalK();
}
