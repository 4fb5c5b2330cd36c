using System.Globalization;
using Headroom.Core.Values;

namespace Headroom.Cli.Output;

/// <summary>Formats amounts, percentages and times for the terminal.</summary>
internal static class Figures
{
    private const int BarWidth = 10;

    /// <summary>Formats an amount in the resource's unit, with thousands separators.</summary>
    public static string Amount(Quantity amount, string? unit) =>
        amount.IsUnlimited ? Limit.Unlimited.ToString() : Units.Readable(new(Nanos(amount)), unit);

    /// <summary>
    /// Formats an amount for a table's row. The resource's name already says what is counted, so only bytes and money keep their unit.
    /// </summary>
    public static string Short(Quantity amount, string? unit) => Amount(amount, Units.IsMoney(unit) || Units.IsSize(unit) ? unit : null);

    /// <summary>A dash where there is no limit, so that the real ones stand out.</summary>
    public static Styled LimitCell(Quantity limit, string? unit) =>
        limit.IsUnlimited ? Styled.Of($"[dim]-[/]") : Styled.Of($"{Short(limit, unit)}");

    public static string Money(Quantity sum, string currency) => $"{Engine.Billing.Sums.Cents(sum, "")} {currency}";

    public static string Time(DateTimeOffset time) => time.UtcDateTime.ToString("yyyy-MM-dd HH:mm:ss'Z'", CultureInfo.InvariantCulture);

    /// <summary>A time, or just its date if it is midnight in UTC.</summary>
    public static string Moment(DateTimeOffset time) => time.UtcDateTime.TimeOfDay == TimeSpan.Zero ? Time(time)[..10] : Time(time);

    public static string Count(long count, string noun) =>
        string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>A limit's name: its resource, and its selector if it has one.</summary>
    public static Styled LimitName(string resource, LabelSelector? selector) =>
        selector is null ? Styled.Of($"{resource}") : Styled.Of($"{resource} [dim]({selector})[/]");

    public static string PerLimit(PerLimit limit, string? unit) =>
        $"{Short(limit.Limit, unit)} for each {string.Join(" and ", limit.Per)}{(limit.Selector is null ? "" : $" ({limit.Selector})")}";

    /// <summary>Names a violated limit by its resource and selector.</summary>
    public static string LimitName(LimitViolation over) => over.Selector is null ? over.Resource : $"{over.Resource} ({over.Selector})";

    /// <summary>Describes a limit that is exceeded, or would be.</summary>
    public static string Excess(LimitViolation over, string? unit)
    {
        var which = (over.Selector is null ? "" : $" ({over.Selector})") + (over.Offering is null ? "" : $" on offering {over.Offering}");
        if (over is not { Limit: { } limit, Used: { } used })
        {
            return $"{over.Scope} is over its limit on {over.Resource}{which}.";
        }

        var total = new Amount(Nanos(used) + Nanos(over.Reserved ?? 0) + Nanos(over.Requested));
        return $"{over.Scope} has {Units.Of(total, over.Resource, unit)}{which}, over its limit of {Amount(limit, unit)}.";
    }

    /// <summary>
    /// A bar that shows how full a limit is, or nothing if there is no limit. Rounding never makes it look empty or full.
    /// </summary>
    public static Styled Bar(Quantity used, Quantity limit)
    {
        var (part, whole) = (Nanos(used), limit.IsUnlimited ? 0 : Nanos(limit));
        if (limit.IsUnlimited || (whole == 0 && part <= 0))
        {
            return Styled.Empty;
        }

        var percent = whole == 0 ? 1000 : (int)Int128.Clamp(part * 100 / whole, 0, 1000);
        var (fewest, most) = (part > 0 ? 1 : 0, BarWidth - 1);
        var cells = part >= whole ? BarWidth : Math.Clamp(((percent * BarWidth) + 50) / 100, fewest, most);
        var (full, empty, share) = (new string('█', cells), new string('░', BarWidth - cells), percent > 999 ? "over" : $"{percent}%");
        return percent switch
        {
            >= 100 => Styled.Of($"[red]{full}[/] {share,4}"),
            >= 80 => Styled.Of($"[yellow]{full}[/][dim]{empty}[/] {share,4}"),
            _ => Styled.Of($"[green]{full}[/][dim]{empty}[/] {share,4}"),
        };
    }

    private static Int128 Nanos(Quantity amount) => Core.Values.Amount.ParseTotal(amount.ToString()).Nanos;
}
