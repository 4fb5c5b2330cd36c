namespace Headroom.Core.Policies;

/// <summary>Keeps each policy's count in step with claims, usage and time.</summary>
public static class Watches
{
    /// <summary>A policy's count as of the node's time. Reading it changes nothing.</summary>
    public static Watch Of(Node node, Policy policy) => At(node, policy, node.Tally.Watches![policy.Name]!, node.Now);

    internal static void Start(Node node, Policy policy)
    {
        var window = node.PeriodAt(policy.Period, node.Now);
        var (counted, pools) = policy.Resource is { } resource
            ? (Fraction.Of(History.Read(node, node.Catalog.Resource(resource), window).Aggregate(Amount.Zero, (sum, bucket) => sum + bucket.Sum).Nanos, 1), [])
            : (CostOf(node, window), Pools.Of(node.Catalog, node.AllClaims()));
        var old = node.Tally.Watches?[policy.Name];
        Save(node, policy, new(window, counted, node.Now.WholeSecond(), pools) { Fired = old?.Fired == true, WakeAt = old?.WakeAt });
    }

    internal static void Stop(Node node, Policy policy)
    {
        var watch = Of(node, policy);
        Wake(node, policy, watch.WakeAt, null);
        node.Tally = node.Tally with { Watches = node.Tally.Watches!.Without(policy.Name) };
        if (watch.Fired)
        {
            PolicyAlerts.Raise(node, policy, watch with { Fired = false });
        }
    }

    internal static void Replace(ScopeNode scope, Claim? before, Claim? after)
    {
        Count(scope, before, -1);
        Count(scope, after, 1);
    }

    /// <summary>Late usage counts if it is of the current period; usage dated a little ahead counts at once.</summary>
    internal static void Record(ScopeNode scope, UsageEvent usage, Instant time, Fraction cost)
    {
        foreach (var node in scope.NodesFor(usage.Offering))
        {
            foreach (var (_, policy) in node.Policies)
            {
                var more = policy.Resource is { } resource ? Fraction.Of(usage.Resources[resource].Nanos, 1) : cost;
                if (more.Sign != 0 && Of(node, policy) is var watch && time >= watch.Window.Start)
                {
                    Save(node, policy, watch with { Counted = watch.Counted + more });
                }
            }
        }
    }

    /// <summary>Looks at a node's policies again: their time has come, or their periods, prices or place have changed.</summary>
    internal static void Review(Node node) => Review(node, recount: false);

    internal static void Review(Node node, bool recount)
    {
        foreach (var (_, policy) in node.Policies)
        {
            var (stored, watch) = (node.Tally.Watches![policy.Name]!.Window, Of(node, policy));
            var current = node.PeriodAt(policy.Period, node.Now);
            Wake(node, policy, watch.WakeAt, null);

            // A period that was redrawn may reach back into the one that was counted last.
            if (!recount && (current == stored || current.Start == stored.End))
            {
                Save(node, policy, watch with { WakeAt = null });
            }
            else
            {
                Put(node, policy, watch with { WakeAt = null });
                Start(node, policy);
            }
        }
    }

    internal static void Reshape(Node node)
    {
        foreach (var policy in node.Policies.Values.Where(policy => policy.Resource is null))
        {
            Put(node, policy, node.Tally.Watches![policy.Name]! with { Pools = Pools.Of(node.Catalog, node.AllClaims()) });
        }
    }

    /// <summary>Organizations follow a change of tariffs when they are next opened; offerings do so at once.</summary>
    internal static void PricesChanged(Platform platform, bool reshaped)
    {
        foreach (var node in reshaped ? OfOfferings(platform) : [])
        {
            Reshape(node);
        }

        ReviewOfferings(platform);
    }

    internal static void ReviewOfferings(Platform platform)
    {
        platform.State.Root(Roots.Offerings).Set(Tables.Agenda, "", null);
        OfOfferings(platform).ForEach(Review);
    }

    /// <summary>The organization's scopes that have policies.</summary>
    internal static List<ScopeNode> Watched(Organization organization) =>
        [.. organization.Records.Scan(Tables.Watched).Select(row => organization.Find(ScopePath.Parse(row.Key))!)];

    internal static void List(ScopeNode scope, bool watched) => scope.Records.Set(Tables.Watched, scope.Path.Text, watched ? new Listing() : null);

    private static List<OfferingNode> OfOfferings(Platform platform) =>
        [.. platform.Catalog.Offerings.Values.Where(offering => offering.Policies.Count > 0).Select(offering => new OfferingNode(platform, offering))];

    private static Watch At(Node node, Policy policy, Watch watch, Instant time)
    {
        if (time >= watch.Window.End && node.PeriodAt(policy.Period, time) is var next)
        {
            watch = watch with { Window = next, Counted = default, AccruedTo = Instant.Max(watch.AccruedTo, next.Start) };
        }

        var months = (node as ScopeNode)?.Organization.Account.Months ?? new Months(node.Zone);
        var accrued = watch.Pools.Accrue(Map<Cost>.Empty, node.Catalog, watch.AccruedTo, time, months);
        return watch with { Counted = accrued.Values.Aggregate(watch.Counted, (sum, cost) => sum + cost.Money), AccruedTo = time.WholeSecond() };
    }

    private static void Count(ScopeNode scope, Claim? claim, int sign)
    {
        foreach (var node in claim is null ? [] : scope.NodesFor(claim.Offering))
        {
            foreach (var (_, policy) in node.Policies)
            {
                if (policy.Resource is null && Of(node, policy) is var watch)
                {
                    Save(node, policy, watch with { Pools = watch.Pools.With(node.Catalog, claim, sign) });
                }
            }
        }
    }

    private static Fraction CostOf(Node node, Window window)
    {
        var offering = (node as OfferingNode)?.Offering.Name;
        var costs = from scope in node is ScopeNode own ? [own] : node.Platform.Organizations().Select(organization => organization.Root)
                    from charge in Charging.Since(scope, window.Start)
                    where offering is null || charge.Offering == offering
                    select charge.Within(window, node.Catalog, scope.Organization.Account.Months).Money;
        return costs.Aggregate(default(Fraction), (sum, cost) => sum + cost);
    }

    // Stores a count, announces a crossing, and sees to waking for the next one that time alone will bring.
    private static void Save(Node node, Policy policy, Watch watch)
    {
        var (above, running) = (watch.IsAbove(policy), watch.Pools.IsRunning());
        var wake = above || running ? Times.Sooner(watch.WakeAt > node.Now ? watch.WakeAt : null, watch.Window.ResetsAt) : null;
        if (!above && running)
        {
            var planned = wake ?? node.Now + Duration.FromDays(365);
            var last = Instant.Min(planned, watch.Window.End - Times.Tick);
            wake = Crossings.WakeFor(node.Now, last, time => At(node, policy, watch, time).IsAbove(policy)) is var early && early < last ? early : planned;
        }

        Wake(node, policy, watch.WakeAt, wake);
        Put(node, policy, watch with { Fired = above, WakeAt = wake });
        if (above != watch.Fired)
        {
            PolicyAlerts.Raise(node, policy, watch with { Fired = above });
        }
    }

    private static void Put(Node node, Policy policy, Watch watch) =>
        node.Tally = node.Tally with { Watches = (node.Tally.Watches ?? Map<Watch>.Empty).With(policy.Name, watch) };

    private static void Wake(Node node, Policy policy, Instant? from, Instant? to)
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
}
