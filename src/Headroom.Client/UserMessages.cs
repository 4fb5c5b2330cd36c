using System.Globalization;

namespace Headroom.Client;

/// <summary>Words for an application's own users, who know nothing of scopes, selectors or Headroom.</summary>
public static class UserMessages
{
    private static readonly string[] ByteUnits = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

    /// <summary>
    /// Says why a request did not pass, with each resource's <c>description</c> and <c>unit</c>. It is plain text, and tells nothing of
    /// other tenants or of the application's set-up.
    /// </summary>
    public static string ToUserMessage(this Problem problem) => problem.Code switch
    {
        ProblemCodes.QuotaExceeded => OverLimit(problem.Violations ?? []) + TryAgain(problem.RetryAfterSeconds),
        ProblemCodes.SubscriptionInactive => "Your subscription is not active.",
        ProblemCodes.CreditExhausted => "You do not have enough credit.",
        ProblemCodes.PolicyBlocked => "A policy on your account blocks this request.",
        ProblemCodes.OrderLimit => "This amount can't be ordered.",
        _ when problem.Feature is { } feature => NotIncluded(problem.Description, feature),
        ProblemCodes.Unavailable => "Limits can't be checked now.",
        _ => "Limits could not be checked.",
    };

    /// <summary>Says how much of a limit is used, as in <c>1.5 GiB of 2 GiB used</c>, for the caption of a usage bar.</summary>
    public static string ToUserMessage(this QuotaRow row) => row.Limit.IsUnlimited
        ? $"{Show(row.Used, row.Unit)} used"
        : $"{Share(row.Used, row.Limit, row.Unit)} used";

    internal static string NotIncluded(string? description, string name) => $"Your plan does not include {NameOf(description, name)}.";

    private static string OverLimit(IEnumerable<LimitViolation> violations)
    {
        // An offering's figures are those of all its tenants.
        var sentences = violations.Where(each => each is { Offering: null, Limit: not null, Used: not null })
            .DistinctBy(each => each.Resource).Select(OverLimit).ToList();
        return sentences.Count == 0 ? "There is not enough room for this request." : string.Join(' ', sentences);
    }

    private static string OverLimit(LimitViolation over)
    {
        var (name, limit, used) = (NameOf(over.Description, over.Resource), over.Limit!.Value, over.Used!.Value);
        return limit.ToDecimal() == 0 ? NotIncluded(over.Description, over.Resource)
            : used.ToDecimal() >= limit.ToDecimal() ? $"{name}: you have used {Share(used, limit, over.Unit)}."
            : $"{name}: you have used {Share(used, limit, over.Unit)}, and this needs {Show(over.Requested, over.Unit)}.";
    }

    private static string NameOf(string? description, string name) =>
        string.IsNullOrWhiteSpace(description) ? name : description.Trim().TrimEnd('.');

    private static string Share(Quantity used, Quantity limit, string? unit) =>
        $"{Show(used, unit == "bytes" ? unit : null)} of {Show(limit, unit)}";

    private static string Show(Quantity amount, string? unit)
    {
        var number = amount.ToDecimal();
        if (unit == "bytes")
        {
            var power = 0;
            for (; number >= 1024 && power < ByteUnits.Length - 1; power++)
            {
                number /= 1024;
            }

            unit = ByteUnits[power];
        }

        // A cost of a fraction of a cent must not read as zero.
        return $"{number.ToString(number < 1 ? "0.#########" : "#,0.##", CultureInfo.InvariantCulture)} {unit}".TrimEnd();
    }

    private static string TryAgain(long? seconds) => seconds switch
    {
        null => "",
        < 60 => TryAgain(seconds.Value, 1, "second"),
        < 2 * 3600 => TryAgain(seconds.Value, 60, "minute"),
        < 2 * 86400 => TryAgain(seconds.Value, 3600, "hour"),
        _ => TryAgain(seconds.Value, 86400, "day"),
    };

    // Rounds up, so that whoever waits that long is not refused again.
    private static string TryAgain(long seconds, int unitSeconds, string unit)
    {
        var count = (seconds + unitSeconds - 1) / unitSeconds;
        return string.Create(CultureInfo.InvariantCulture, $" Try again in {count} {unit}{(count == 1 ? "" : "s")}.");
    }
}
