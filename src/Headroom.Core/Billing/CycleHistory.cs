using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>A way of drawing billing periods, from the start of the first period that it drew. No two have one number.</summary>
public sealed record CycleSpan(BillingCycle Cycle, Instant Since, long Number);

/// <summary>How an account's recent billing periods were drawn, so that late usage finds the period that it really fell in.</summary>
internal static class CycleHistory
{
    /// <summary>Notes the present cycle. Its current period may reach back into earlier ones, which then end where it starts.</summary>
    public static Seq<CycleSpan> Follow(this Seq<CycleSpan> spans, BillingCycle cycle, Instant now)
    {
        if (spans is not [.., var last])
        {
            return [new(cycle, Times.Earliest, 0)];
        }

        if (last.Cycle == cycle)
        {
            return spans;
        }

        var next = new CycleSpan(cycle, cycle.Around(now).Start, last.Number + 1);
        var all = spans.Where(span => span.Since < next.Since).Append(next).ToList();
        return all.Skip(all.FindLastIndex(span => span.Since <= now - Retention.Usage)).ToSeq();
    }

    /// <summary>The period that holds a time, and the number of the cycle that drew it.</summary>
    public static (Window Period, long Cycle) Around(this Seq<CycleSpan> spans, Instant time)
    {
        var (index, end) = (spans.Count - 1, Times.Latest);
        for (; index > 0 && time < spans[index].Since; index--)
        {
            end = spans[index].Since;
        }

        var period = spans[index].Cycle.Around(time);
        return (period with { End = Instant.Min(period.End, end) }, spans[index].Number);
    }
}
