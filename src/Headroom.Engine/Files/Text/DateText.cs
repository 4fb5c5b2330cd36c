using System.Globalization;
using System.Text.RegularExpressions;

namespace Headroom.Engine.Files;

/// <summary>How a file writes its times: the order of a date's parts, or what a bare number counts.</summary>
public enum DateStyle
{
    Dmy,
    Mdy,
    Ymd,

    /// <summary>Since 1970, or since the start of a trace.</summary>
    Seconds,
    Milliseconds,

    /// <summary>Days since 30 December 1899.</summary>
    Spreadsheet,
}

/// <summary>A date and time as it was written, which may or may not state its offset.</summary>
internal readonly partial record struct DateText(LocalDateTime Local, Offset? Offset)
{
    private static readonly DateStyle[] Orders = [DateStyle.Dmy, DateStyle.Mdy, DateStyle.Ymd];

    /// <summary>The orders that it may be in. Those who write dates with points, as in 01.02.2026, put the day first.</summary>
    public static DateStyle[] OrdersOf(string text) => Dotted().IsMatch(text) ? [DateStyle.Dmy] : Orders;

    /// <summary>Null if it is no date in that order. A date that can be read only one way reads the same in every order.</summary>
    public static DateText? Parse(string text, DateStyle order)
    {
        if (text.Length > 80 || Shape().Match(text) is not { Success: true, Groups: var parts })
        {
            return null;
        }

        try
        {
            return DateOf(parts, order) is { } date && TimeOf(parts) is { } time ? new(date + time, OffsetOf(parts)) : null;
        }
        catch (ArgumentOutOfRangeException)
        {
            return null;
        }
    }

    public override string ToString() => Local.ToString("d MMMM uuuu", CultureInfo.InvariantCulture);

    private static LocalDate? DateOf(GroupCollection parts, DateStyle order)
    {
        var (first, second, third) = (parts["first"].Value, parts["second"].Value, parts["third"].Value);
        var (year, month, day) = order switch
        {
            _ when char.IsLetter(first[0]) => (third, first, second),
            _ when first.Length == 4 => (first, second, third),
            _ when char.IsLetter(second[0]) => (third, second, first),
            DateStyle.Dmy => (third, second, first),
            DateStyle.Mdy => (third, first, second),
            _ => (first, second, third),
        };
        if (year.Length is not (2 or 4) || day.Length > 2 || !char.IsAsciiDigit(day[0]) || MonthOf(month) is not (>= 1 and <= 12 and var number))
        {
            return null;
        }

        var full = Number(year) + (year.Length == 4 ? 0 : Number(year) < 70 ? 2000 : 1900);
        return Number(day) >= 1 && Number(day) <= CalendarSystem.Iso.GetDaysInMonth(full, number) ? new LocalDate(full, number, Number(day)) : null;
    }

    private static int MonthOf(string month) => char.IsAsciiDigit(month[0])
        ? Number(month)
        : Array.FindIndex(DateTimeFormatInfo.InvariantInfo.MonthNames, name => name.StartsWith(month, StringComparison.OrdinalIgnoreCase)) + 1;

    private static LocalTime? TimeOf(GroupCollection parts)
    {
        var hour = Number(parts["hour"].Value);
        if (parts["half"].Success && hour is < 1 or > 12)
        {
            return null;
        }

        hour = !parts["half"].Success ? hour : (hour % 12) + (parts["half"].Value is "p" or "P" ? 12 : 0);
        return LocalTime.FromHourMinuteSecondNanosecond(
            hour, Number(parts["minute"].Value), Number(parts["seconds"].Value), Number(parts["fraction"].Value.PadRight(6, '0')[..6]) * 1000L);
    }

    private static Offset? OffsetOf(GroupCollection parts) => !parts["sign"].Success
        ? parts["utc"].Success ? NodaTime.Offset.Zero : null
        : NodaTime.Offset.FromSeconds((parts["sign"].Value == "-" ? -60 : 60) * ((Number(parts["hours"].Value) * 60) + Number(parts["minutes"].Value)));

    private static int Number(string digits) => digits.Length == 0 ? 0 : int.Parse(digits, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{4}")]
    private static partial Regex Dotted();

    [GeneratedRegex("""
        ^((mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?
        ( (?<first>[0-9]{4}) (?<second>[0-9]{2}) (?<third>[0-9]{2})
        | (?<first>[0-9]{1,4}) (?<mark>[-/.]) (?<second>[0-9]{1,2}) \k<mark> (?<third>[0-9]{1,4})
        | (?<first>[0-9]{1,4}) (st|nd|rd|th|\.)? [-/\s]? (?<second>[a-z]{3,9}) [.,]? [-/\s]? (?<third>[0-9]{1,4})
        | (?<first>[a-z]{3,9}) \.? [-/\s] (?<second>[0-9]{1,2}) (st|nd|rd|th)? ,? [-/\s]+ (?<third>[0-9]{2,4}) )
        ( (t | ,?\s+(at\s+)?)
          ( (?<hour>[0-9]{1,2}) : (?<minute>[0-9]{2}) (:(?<seconds>[0-9]{2}))? | (?<hour>[0-9]{2}) (?<minute>[0-9]{2}) (?<seconds>[0-9]{2}) )
          (?(seconds) ([.,] (?<fraction>[0-9]{1,12}))? | ) (\s* (?<half>[ap]) \.?m\.?)?
          \s* (?<utc>z|utc|gmt)? ((?<sign>[-+]) (?<hours>[0-9]{1,2}) (:?(?<minutes>[0-5][0-9]))? (\s[a-z]{3,5})?)? )?\z
        """, RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Shape();
}
