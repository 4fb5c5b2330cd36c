using Headroom.Core.Values;

namespace Headroom.Core.Prices;

/// <summary>The plan that an organization subscribed to, or that was the default, until some time. Null is none.</summary>
public sealed record FormerPlan(string? Plan, Instant Until);

public static class FormerPlans
{
    /// <summary>The entry that held at this time, or null if the present plan did.</summary>
    public static FormerPlan? At(this Seq<FormerPlan> history, Instant time)
    {
        FormerPlan? found = null;
        for (var i = history.Count - 1; i >= 0 && time < history[i].Until; i--)
        {
            found = history[i];
        }

        return found;
    }

    /// <summary>Notes that a plan ends now. One that began now too never applied, and is left out.</summary>
    internal static Seq<FormerPlan> Leaving(this Seq<FormerPlan> history, string? plan, Instant now) =>
        history is [.., var last] && last.Until >= now ? history : history.Add(new(plan, now));
}
