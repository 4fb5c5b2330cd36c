namespace Headroom.Simulation.Tests.Model;

/// <summary>What late usage needs to know of the past: the plan that an organization was on, and where its billing periods began.</summary>
internal static class PastRules
{
    /// <summary>Notes what holds now. What is noted last at an instant holds for that instant.</summary>
    public static void Remember(this World world)
    {
        Note(world.DefaultPlans, world.Now, world.Plans.Values.SingleOrDefault(plan => plan.Default == true)?.Name);
        foreach (var organization in world.Organizations)
        {
            Note(organization.Plans, world.Now, organization.Subscription?.Plan);

            // Usage may be dated before its organization was made, and the periods of that time are calendar months.
            var (starts, start) = (organization.PeriodStarts, world.PeriodOf(organization, "billing")!.Value.Start);
            starts.AddRange(starts.Count > 0 ? [] : Enumerable.Range(0, 40).Select(days => Calendar.Month(world.Now.AddDays(-days), organization).Start));
            starts.RemoveAll(earlier => earlier >= start);
            starts.Add(start);
        }
    }

    public static string? PlanAt(this World world, Scope organization, DateTimeOffset time) => time >= world.Now
        ? organization.Subscription?.Plan ?? world.Plans.Values.SingleOrDefault(plan => plan.Default == true)?.Name
        : organization.Plans.FindLast(each => each.Since <= time).Plan ?? world.DefaultPlans.FindLast(each => each.Since <= time).Plan;

    /// <summary>The present period or a later one as they are now drawn, and an earlier one as it was drawn then, cut off by the next.</summary>
    public static Span BillingPeriodAt(this World world, Scope organization, DateTimeOffset time)
    {
        var present = world.PeriodOf(organization, "billing")!.Value;
        return time >= present.End ? present with { Start = present.End, End = DateTimeOffset.MaxValue }
            : time >= present.Start ? present
            : new(
                organization.PeriodStarts.Where(start => start <= time).DefaultIfEmpty(DateTimeOffset.MinValue).Max(),
                organization.PeriodStarts.Where(start => start > time).Append(present.Start).Min());
    }

    private static void Note(List<(DateTimeOffset Since, string? Plan)> plans, DateTimeOffset now, string? plan)
    {
        if (plans.LastOrDefault().Plan != plan)
        {
            plans.Add((now, plan));
        }
    }
}
