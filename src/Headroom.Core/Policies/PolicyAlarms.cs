namespace Headroom.Core.Policies;

/// <summary>Wakes a policy when time alone may fire or clear it.</summary>
internal static class PolicyAlarms
{
    // How far ahead to look for a crossing in a period that never ends.
    private static readonly Duration Horizon = Duration.FromDays(365);

    /// <summary>Null if nothing changes until a claim does or something is used.</summary>
    public static Instant? Next(Node node, Policy policy, Watch watch)
    {
        var (above, running) = (watch.IsAbove(policy), watch.Pools.IsRunning());
        if (!above && !running && watch.Ahead.Count == 0)
        {
            return null;
        }

        var planned = Times.Sooner(watch.WakeAt > node.Now ? watch.WakeAt : null, watch.Window.ResetsAt);
        return running && !above ? BeforeCrossing(node, policy, watch, planned ?? node.Now + Horizon) : planned;
    }

    public static void Move(Node node, Policy policy, Instant? from, Instant? to)
    {
        if (from == to)
        {
            return;
        }

        if (node is not ScopeNode scope)
        {
            Timeline.WakeBy(node.Records, to);
            return;
        }

        if (from is { } old)
        {
            Timeline.Cancel(scope.Organization, new Alarm(old, AlarmKind.Policy, scope.Path, policy.Name));
        }

        if (to is { } due)
        {
            Timeline.Set(scope.Organization, new Alarm(due, AlarmKind.Policy, scope.Path, policy.Name));
        }
    }

    private static Instant BeforeCrossing(Node node, Policy policy, Watch watch, Instant planned)
    {
        var last = Instant.Min(planned, watch.Window.End - Times.Tick);
        var wake = Crossings.WakeFor(node.Now, last, time => watch.At(node, policy, time).IsAbove(policy));
        return wake < last ? wake : planned;
    }
}
