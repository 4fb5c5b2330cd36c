namespace Headroom.Core.Calendar;

/// <summary>Finds when something that time alone brings about will first be so. Once so, it must stay so.</summary>
internal static class Crossings
{
    /// <summary>
    /// When to look again: never after the crossing, and at least half way to it. So a busy tenant seldom has to move its
    /// timer, and a few wakings still end on the exact second.
    /// </summary>
    public static Instant WakeFor(Instant now, Instant planned, Func<Instant, bool> crossed)
    {
        var start = now.ToUnixTimeSeconds();
        var wait = planned.ToUnixTimeSeconds() - start;
        if (wait <= 1 || !crossed(planned))
        {
            return planned;
        }

        do
        {
            wait /= 2;
        }
        while (wait > 1 && crossed(Instant.FromUnixTimeSeconds(start + wait)));
        return Instant.FromUnixTimeSeconds(start + wait);
    }

    /// <summary>
    /// The roundest second after now that is no later than a crossing. Nearby crossings share it, so timers that are set for a crossing
    /// which keeps moving stay few, and need not be remembered to be canceled.
    /// </summary>
    public static Instant RoundTimeUpTo(Instant now, Instant crossing)
    {
        var (from, to) = (now.ToUnixTimeSeconds(), Math.Max(crossing.ToUnixTimeSeconds(), now.ToUnixTimeSeconds() + 1));
        var bits = (int)long.Log2(from ^ to);
        return Instant.FromUnixTimeSeconds(to >> bits << bits);
    }

    /// <summary>
    /// The first whole second at which it is so, given that it is not at <paramref name="from"/> and is at <paramref name="to"/>.
    /// </summary>
    public static Instant First(Instant from, Instant to, Func<Instant, bool> crossed)
    {
        var (low, high) = (from.ToUnixTimeSeconds(), to.ToUnixTimeSeconds());
        while (high - low > 1)
        {
            var middle = low + ((high - low) / 2);
            (low, high) = crossed(Instant.FromUnixTimeSeconds(middle)) ? (low, middle) : (middle, high);
        }

        return Instant.FromUnixTimeSeconds(high);
    }
}
