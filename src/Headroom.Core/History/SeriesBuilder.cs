using Headroom.Core.Calendar;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.History;

/// <summary>
/// Adds up the buckets of one series. It holds only the steps in which something happened, since there may be many series. An
/// allocation has a level. A metered resource has usage, and if it is counted from allocations, also a level that each hour adds.
/// </summary>
internal sealed class SeriesBuilder(List<Window> steps, Instant now, bool isMetered)
{
    private static readonly Comparer<Window> ByStart = Comparer<Window>.Create((left, right) => left.Start.CompareTo(right.Start));

    // Area sums each change of the level times the seconds for which it held within its step.
    private readonly Dictionary<int, (Amount Used, Amount Change, Amount Area)> sums = [];
    private Amount opening;

    public bool IsEmpty => opening.IsZero && sums.Values.All(sum => sum == default);

    /// <summary>What was used in all, or the highest level that a step began or ended with.</summary>
    public Amount Size
    {
        get
        {
            var (level, highest, used, seconds) = (opening, opening, Amount.Zero, opening * SecondsSince(0));
            foreach (var (index, sum) in sums.OrderBy(each => each.Key))
            {
                (level, used, seconds) = (level + sum.Change, used + sum.Used, seconds + sum.Area + (sum.Change * SecondsSince(index + 1)));
                highest = Amount.Max(highest, level);
            }

            return isMetered ? used + new Amount(seconds.Nanos / HourlyUse.Hour) : highest;
        }
    }

    public void Add(Bucket bucket)
    {
        var found = steps.BinarySearch(new(bucket.Start, bucket.Start), ByStart);
        var index = found >= 0 ? found : ~found - 1;
        if (index < 0)
        {
            opening += bucket.Sum;
        }
        else if (bucket.IsUsage)
        {
            Add(index, (bucket.Sum, default, default));
        }
        else
        {
            Add(index, (default, bucket.Sum, (bucket.Sum * SecondsLeft(steps[index], bucket.Start)) - bucket.Lag));
        }
    }

    public SeriesBuilder Add(SeriesBuilder other)
    {
        opening += other.opening;
        foreach (var (index, sum) in other.sums)
        {
            Add(index, sum);
        }

        return this;
    }

    public Seq<Point> Points()
    {
        var points = new Point[steps.Count];
        var level = opening;
        foreach (var (index, step) in steps.Index())
        {
            var (used, change, area) = sums.GetValueOrDefault(index);
            var seconds = SecondsLeft(step, step.Start);
            area += level * seconds;
            level += change;
            points[index] = isMetered
                ? new(step, used + new Amount(area.Nanos / HourlyUse.Hour), null)
                : new(step, level, seconds == 0 ? level : Mean(area, seconds));
        }

        return points.ToSeq();
    }

    // Rounds up, as amounts do.
    private static Amount Mean(Amount area, long seconds) => new((area.Nanos + seconds - 1) / seconds);

    private void Add(int index, (Amount Used, Amount Change, Amount Area) more)
    {
        var before = sums.GetValueOrDefault(index);
        sums[index] = (before.Used + more.Used, before.Change + more.Change, before.Area + more.Area);
    }

    private long SecondsSince(int index) => index < steps.Count ? SecondsLeft(steps[^1], steps[index].Start) : 0;

    private long SecondsLeft(Window step, Instant from) => Instant.Min(step.End, now).ToUnixTimeSeconds() - from.ToUnixTimeSeconds();
}
