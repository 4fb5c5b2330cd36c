using Headroom.WebConsole.Layout;

namespace Headroom.WebConsole.Quotas;

/// <summary>A page that says where use is heading.</summary>
public abstract class TrendPage : ScopePage
{
    /// <param name="row">The overall row.</param>
    /// <param name="trend">Its trend.</param>
    /// <param name="limit">What to call its limit.</param>
    protected string? ForecastOf(QuotaRow row, Trend trend, string limit) => trend.Projection switch
    {
        _ when row.Percent() > 100 => $"The {limit} is exceeded.",
        _ when row.Percent() == 100 => $"The {limit} is reached.",
        { FullAt: { } full } => Reached(limit, full.ToDateTimeOffset()),
        { End: var end } when row.IsUsed() && end.Value == trend.Samples[^1].Value => "Use has been steady.",
        { End: var end } when row.IsUsed() =>
            $"At this pace it comes to about {Figure(Rounded(end.Value), row.Resource)} by {Day(end.Time.ToDateTimeOffset())}.",
        _ => null,
    };

    protected string Reached(string limit, DateTimeOffset time) => $"At this pace the {limit} is reached {Relative(time)}, on {Day(time)}.";

    // A forecast is rounded, because nine decimal places would suggest a precision that it does not have.
    private static Quantity Rounded(Amount amount)
    {
        var threeDigits = double.Parse(amount.ToString(), CultureInfo.InvariantCulture).ToString("G3", CultureInfo.InvariantCulture);
        return decimal.Parse(threeDigits, NumberStyles.Float, CultureInfo.InvariantCulture);
    }
}
