using Headroom.Core.Billing;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Policies;

/// <summary>The scopes and offerings that have policies, for changes that concern them all.</summary>
internal static class PolicyReviews
{
    public static void List(ScopeNode scope, bool hasPolicies) =>
        scope.Records.Set(Scope.WithPolicies, scope.Path.Text, hasPolicies ? new Marker() : null);

    /// <summary>Has all of an organization's policies checked, since their periods or prices may have changed.</summary>
    public static void Schedule(Organization organization)
    {
        if (organization.Records.Scan(Scope.WithPolicies).Any())
        {
            Timers.SetNow(organization.Root, TimerKind.ReviewPolicies);
        }
    }

    public static void Run(Organization organization, StoredTimer timer) => organization.Platform.Turn.Each(
        timer.After,
        after => ScanScopes(organization, after),
        PolicyCounts.Review,
        after => Timers.Set(organization, timer with { After = after }));

    /// <summary>Sums the claims of an account, and then of each scope that has a policy on cost, by the present price classes.</summary>
    public static void Reprice(Organization organization)
    {
        var (records, classes) = (organization.Records, organization.Catalog.PriceClasses);
        if (organization.State.PriceClasses == classes)
        {
            return;
        }

        var begun = records.Get(Repricing.Table);
        if (begun?.PriceClasses != classes)
        {
            Repricing.Run(organization.Account);
        }

        organization.Platform.Turn.Each(
            begun?.PriceClasses == classes ? begun.After : null,
            after => ScanScopes(organization, after),
            PolicyCounts.Reprice,
            after => records.Set(Repricing.Table, "", new Repricing(classes, [], after)));
        records.Set(Repricing.Table, "", null);
        organization.State = organization.State with { PriceClasses = classes };
    }

    /// <summary>Organizations follow a change of tariffs when they are next opened. Offerings do so at once.</summary>
    public static void FollowTariffs(Platform platform, bool hasNewClasses)
    {
        foreach (var offering in Offerings(platform))
        {
            platform.UseOfferings().Wake();
            if (hasNewClasses)
            {
                Timers.SetNow(offering, TimerKind.Reprice);
            }
        }
    }

    /// <summary>An offering keeps a copy of the own tariffs of those who hold something on it.</summary>
    public static void FollowOwnTariffs(Organization organization, IEnumerable<string> resources)
    {
        foreach (var offering in organization.Catalog.Offerings.Values.Where(offering => offering.WatchesCost))
        {
            var counters = new OfferingPartNode(organization, offering).ReadCounters();
            if (resources.Any(resource => counters.Find(new(resource)) is { Window: null, Count.Used.IsPositive: true }))
            {
                Timers.SetNow(OfferingNode.Open(organization.Platform, offering.Name)!, TimerKind.Reprice);
            }
        }
    }

    public static List<OfferingNode> Offerings(Platform platform) =>
    [
        .. from offering in platform.Catalog.Offerings.Values
           where offering.Policies.Count > 0
           select new OfferingNode(platform, offering),
    ];

    private static IEnumerable<(string, ScopeNode)> ScanScopes(Organization organization, string? after) => organization.Records
        .Scan(Scope.WithPolicies, default(KeyRange).After(after))
        .Select(row => (row.Key, organization.Find(ScopePath.Parse(row.Key))!));
}
