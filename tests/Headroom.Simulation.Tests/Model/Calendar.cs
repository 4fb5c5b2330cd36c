using NodaTime;

namespace Headroom.Simulation.Tests.Model;

internal readonly record struct Span(DateTimeOffset Start, DateTimeOffset End)
{
    public bool Contains(DateTimeOffset time) => Start <= time && time < End;
}

/// <summary>Periods, found by walking the calendar.</summary>
internal static class Calendar
{
    /// <summary>The period that a resource is now counted in at a place; null if its count never resets.</summary>
    public static Span? PeriodOf(this World world, Place place, string resource) =>
        world.Resources[resource] is { Type: "metered" } metered ? world.PeriodOf(place.Scope?.Organization, metered.Period ?? "month") : null;

    /// <summary>The period that holds a time, by default now, as periods are now drawn.</summary>
    public static Span? PeriodOf(this World world, Scope? organization, string period, DateTimeOffset? time = null) => period switch
    {
        "total" => null,
        "billing" when organization?.Subscription is { } subscription => world.BillingPeriod(organization, subscription, time),
        "day" => Walk(time ?? world.Now, organization, _ => true),
        "week" => Walk(time ?? world.Now, organization, day => day.DayOfWeek == DayOfWeek.Monday),
        _ => Month(time ?? world.Now, organization),
    };

    public static Span Month(DateTimeOffset time, Scope? organization) => Walk(time, organization, day => day.Day == 1);

    public static Span BillingPeriod(this World world, Scope organization, Subscription subscription, DateTimeOffset? time = null)
    {
        var anchor = Local(subscription.Anchor, organization);
        DateTimeOffset Boundary(int n) => n == 0 ? subscription.Anchor : Universal(
            (world.Plans[subscription.Plan].Cycle ?? world.Plans[subscription.Plan].Interval) switch
            {
                null or "month" => anchor.AddMonths(n),
                "year" => anchor.AddMonths(12 * n),
                var days => anchor.AddDays(n * int.Parse(days[..^1], provider: null)),
            },
            organization);

        var index = 0;
        while (!new Span(Boundary(index), Boundary(index + 1)).Contains(time ?? world.Now))
        {
            index += (time ?? world.Now) < subscription.Anchor ? -1 : 1;
        }

        return new(Boundary(index), Boundary(index + 1));
    }

    private static Span Walk(DateTimeOffset time, Scope? organization, Func<DateTime, bool> begins)
    {
        var today = Local(time, organization).Date;
        DateTimeOffset First(int from, int step) =>
            Universal(Enumerable.Range(0, 32).Select(n => today.AddDays(from + (n * step))).First(begins), organization);

        return new(First(0, -1), First(1, 1));
    }

    private static DateTime Local(DateTimeOffset time, Scope? organization) =>
        Instant.FromDateTimeOffset(time).InZone(Zone(organization)).ToDateTimeUnspecified();

    private static DateTimeOffset Universal(DateTime local, Scope? organization) =>
        LocalDateTime.FromDateTime(local).InZoneLeniently(Zone(organization)).ToInstant().ToDateTimeOffset();

    private static DateTimeZone Zone(Scope? organization) => DateTimeZoneProviders.Tzdb[organization?.TimeZone ?? "UTC"];
}
