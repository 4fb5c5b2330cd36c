using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Scopes;

/// <summary>Sets timers. Those that are due at once fire when the command has made its own changes, before it is answered.</summary>
internal static class Timers
{
    public static void Set(Organization organization, StoredTimer timer)
    {
        var key = timer.Key;
        organization.Records.Set(StoredTimer.Table, key, timer);
        organization.FirstNewTimer = organization.FirstNewTimer is { } first && KeyOrder.Compare(first, key) < 0 ? first : key;
        WakeBy(organization.Records, timer.Due);
    }

    /// <summary>Sets a timer that is due at once, for a scope or an offering.</summary>
    public static void SetNow(Node node, TimerKind kind, string? subject = null)
    {
        if (node is ScopeNode scope)
        {
            Set(scope.Organization, new(node.Now, kind, scope.Path, subject));
            return;
        }

        var timer = new StoredTimer(node.Now, kind, default, subject) { Offering = ((OfferingNode)node).Offering.Name };
        node.Records.Set(StoredTimer.Table, timer.Key, timer);
        node.Platform.UseOfferings().Wake();
    }

    public static void Cancel(IRecords root, StoredTimer timer) => root.Set(StoredTimer.Table, timer.Key, null);

    /// <summary>Has the waiting claims of a node tried from the oldest on, since room may have appeared there.</summary>
    public static void AdmitWaiting(Node node)
    {
        if (node is ScopeNode { Organization: { State.Counters.Waiting: > 0 } organization })
        {
            SetNow(organization.Root, TimerKind.AdmitWaiting);
        }
        else if (node is OfferingNode { Offering.Name: var name } && node.ReadCounters().Waiting > 0)
        {
            var names = node.Records.Get(FreedOfferings.Table)?.Names ?? [];
            node.Records.Set(FreedOfferings.Table, "", new FreedOfferings(names.Contains(name) ? names : names.Add(name)));
            node.Platform.UseOfferings().Wake();
        }
    }

    /// <summary>Makes sure that the root is opened no later than this.</summary>
    public static void WakeBy(IRecords root, Instant? time)
    {
        if (time is { } due && !(root.Get(NextDue.Table)?.Due <= due))
        {
            root.Set(NextDue.Table, "", new NextDue(due));
        }
    }
}
