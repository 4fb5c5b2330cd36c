namespace Headroom.Cli.Billing;

/// <summary>An option that takes an RFC 3339 time, or a date, which stands for its start in UTC.</summary>
internal sealed class TimeOption : Option<DateTimeOffset?>
{
    public TimeOption(string name, string description)
        : base(name)
    {
        (Description, HelpName) = (description, "time");
        CustomParser = given =>
        {
            var text = given.Tokens[0].Value;
            if (Rfc3339.TryParse(text, out var time) || Rfc3339.TryParse(text + "T00:00:00Z", out time))
            {
                return time;
            }

            given.AddError($"{name} takes a date such as 2026-01-31, or a time such as 2026-01-31T09:00:00Z.");
            return null;
        };
    }
}
