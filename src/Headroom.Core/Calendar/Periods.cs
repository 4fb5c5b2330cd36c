namespace Headroom.Core.Calendar;

public enum PeriodKind
{
    Minute,
    Hour,
    Day,
    Week,
    Month,
    Quarter,
    Year,
    Total,
    Billing,
}

/// <summary>Calendar periods. In every zone they tile time, without gap or overlap.</summary>
public static class Periods
{
    // The calendar is slow beside the rest of a decision, which asks it the same thing for each counter.
    private static Answer? last;

    /// <summary>The period that holds <paramref name="time"/>. Without a subscription, billing goes by calendar months.</summary>
    public static Window Around(Instant time, PeriodKind kind, DateTimeZone zone) => kind switch
    {
        PeriodKind.Total => Window.Always,
        PeriodKind.Minute => ByClock(time, 60, zone),
        PeriodKind.Hour => ByClock(time, 3600, zone),
        _ => ByDate(time, kind, zone),
    };

    // A change of offset ends a period, so an hour that the clock shows twice is two periods.
    private static Window ByClock(Instant time, int length, DateTimeZone zone)
    {
        var offset = zone.GetZoneInterval(time);
        var second = time.ToUnixTimeSeconds();
        var start = second - ((((second + offset.WallOffset.Seconds) % length) + length) % length);
        var window = new Window(Instant.FromUnixTimeSeconds(start), Instant.FromUnixTimeSeconds(start + length));
        return new(
            offset.HasStart ? Instant.Max(window.Start, offset.Start) : window.Start,
            offset.HasEnd ? Instant.Min(window.End, offset.End) : window.End);
    }

    private static Window ByDate(Instant time, PeriodKind kind, DateTimeZone zone)
    {
        var known = last;
        if (known is null || known.Kind != kind || known.Zone != zone || !known.Period.Contains(time))
        {
            last = known = new(kind, zone, FromCalendar(time, kind, zone));
        }

        return known.Period;
    }

    private static Window FromCalendar(Instant time, PeriodKind kind, DateTimeZone zone)
    {
        var date = time.InZone(zone).Date;
        var first = kind switch
        {
            PeriodKind.Day => date,
            PeriodKind.Week => date.PlusDays(1 - (int)date.DayOfWeek),
            PeriodKind.Quarter => new LocalDate(date.Year, ((date.Month - 1) / 3 * 3) + 1, 1),
            PeriodKind.Year => new LocalDate(date.Year, 1, 1),
            _ => new LocalDate(date.Year, date.Month, 1),
        };

        // Clocks set back across midnight show yesterday's date again; the new period has begun all the same.
        var next = Next(first, kind);
        var end = StartOf(next, zone);
        while (end <= time)
        {
            (first, next) = (next, Next(next, kind));
            end = StartOf(next, zone);
        }

        return new(StartOf(first, zone), end);
    }

    private static LocalDate Next(LocalDate first, PeriodKind kind) => kind switch
    {
        PeriodKind.Day => first.PlusDays(1),
        PeriodKind.Week => first.PlusDays(7),
        PeriodKind.Quarter => first.PlusMonths(3),
        PeriodKind.Year => first.PlusYears(1),
        _ => first.PlusMonths(1),
    };

    private static Instant StartOf(LocalDate date, DateTimeZone zone) => zone.MapLocal(date.AtMidnight()) switch
    {
        { Count: 0 } skipped => skipped.LateInterval.Start,
        var mapping => mapping.First().ToInstant(),
    };

    private sealed record Answer(PeriodKind Kind, DateTimeZone Zone, Window Period);
}
