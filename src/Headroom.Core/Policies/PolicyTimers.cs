using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Scopes;
using Headroom.Core.State;

namespace Headroom.Core.Policies;

/// <summary>Has a policy checked when time alone may fire or clear it.</summary>
internal static class PolicyTimers
{
    // How far ahead to look for a crossing in a period that never ends.
    private static readonly Duration Horizon = Duration.FromDays(365);

    /// <summary>Null if nothing changes until a claim does or something is used.</summary>
    public static Instant? Next(Node node, Policy policy, PolicyCount count)
    {
        var (above, running) = (count.IsAbove(policy), count.IsRunning);
        if (!above && !running && count.Ahead.Count == 0)
        {
            return null;
        }

        var planned = Times.Sooner(count.WakeAt > node.Now ? count.WakeAt : null, count.Window.ResetsAt);
        return running && !above ? BeforeCrossing(node, policy, count, planned ?? node.Now + Horizon) : planned;
    }

    public static void Move(Node node, Policy policy, Instant? from, Instant? to)
    {
        if (from == to)
        {
            return;
        }

        if (node is not ScopeNode scope)
        {
            Timers.WakeBy(node.Records, to);
            return;
        }

        if (from is { } old)
        {
            Timers.Cancel(scope.Records, new(old, TimerKind.Policy, scope.Path, policy.Name));
        }

        if (to is { } due)
        {
            Timers.Set(scope.Organization, new(due, TimerKind.Policy, scope.Path, policy.Name));
        }
    }

    private static Instant BeforeCrossing(Node node, Policy policy, PolicyCount count, Instant planned)
    {
        var last = Instant.Min(planned, count.Window.End - Times.Tick);
        var wake = Crossings.WakeFor(node.Now, last, time => count.At(node, policy, time).IsAbove(policy));
        return wake < last ? wake : planned;
    }
}
