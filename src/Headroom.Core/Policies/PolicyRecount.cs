using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Policies;

/// <summary>A policy's period being counted from its start, which may take several turns.</summary>
/// <param name="Count">What has been counted so far.</param>
/// <param name="PriceClasses">The classes that its claims are being summed by.</param>
/// <param name="Progress">The step that it is at.</param>
public sealed record PolicyRecount(PolicyCount Count, long PriceClasses, RecountProgress Progress)
{
    /// <summary>By node id and the policy's name.</summary>
    public static Table<PolicyRecount> Table { get; } = new(56);

    internal static void Schedule(Node node, Policy policy)
    {
        node.Records.Set(Table, KeyOf(node, policy.Name), null);
        Timers.SetNow(node, TimerKind.RecountPolicy, policy.Name);
    }

    internal static void Run(Node node, string name)
    {
        if (node.Policies[name] is { } policy)
        {
            var start = new PolicyCount(node.PeriodAt(policy.Period, node.Now), default, node.Now.WholeSecond(), []);
            var recount = node.Records.Get(Table, KeyOf(node, name)) is { } begun && begun.PriceClasses == node.Catalog.PriceClasses
                ? begun
                : new(start, node.Catalog.PriceClasses, new(RecountStep.AddClaims));
            var count = policy.Resource is { } resource
                ? recount.CountUsage(node, policy, node.Catalog.Resource(resource))
                : recount.CountCost(node, policy);
            PolicyCounts.Replace(node, policy, count.At(node, policy, node.Now));
        }

        node.Records.Set(Table, KeyOf(node, name), null);
    }

    private static string KeyOf(Node node, string policy) => $"{node.Id}/{policy}";

    // Each item is null where the charge is not the node's own.
    private static IEnumerable<(string, (Organization, Charge?))> ScanCharges(Node node, Instant since, string? after)
    {
        IEnumerable<(string, (Organization, Charge?))> Of(Organization organization, string? from, Func<Charge, bool> counts) => Charging
            .ScanLog(organization, since, from)
            .Select(row => (row.Cursor, (organization, counts(row.Entry) ? row.Entry : null)));

        return node is OfferingNode offering
            ? offering.ScanOrganizations(
                after, (each, from) => Of(each, from, charge => charge.Offering == offering.Offering.Name), each => (each, null))
            : Of(((ScopeNode)node).Organization, after, charge => ((ScopeNode)node).Covers(charge.Lineage));
    }

    private PolicyCount CountUsage(Node node, Policy policy, Resource resource)
    {
        var (count, turn) = (Count, node.Platform.Turn);
        if (Progress.Step < RecountStep.AddUsage)
        {
            BucketSplits.AlignWith(node, resource, count.Window);
        }

        if (Progress.Step <= RecountStep.AddUsage)
        {
            turn.Each(
                Progress.After,
                after => Buckets.Scan(node, resource, Count.Window with { End = Times.Latest }, after),
                bucket => count = count.Plus(node, policy, bucket.Start, Fraction.Of(bucket.Sum)),
                after => Save(node, policy, count, new(RecountStep.AddUsage, after)));
        }

        if (!resource.HasHours)
        {
            return count;
        }

        // The present rate counts for the whole period, less the time before each of its changes.
        PolicyCount Plus(Amount amountSeconds) => count with { Counted = count.Counted + Fraction.Of(amountSeconds.Nanos, HourlyUse.Hour) };
        turn.Each(
            Progress.Step == RecountStep.AddHours ? Progress.After : null,
            after => Buckets.Scan(node, resource.HourlyRate, Count.Window, after),
            bucket => count = Plus(-bucket.LagIn(Count.Window)),
            after => Save(node, policy, count, new(RecountStep.AddHours, after)));
        var rate = node.ReadCounters().Find(new(resource.Name))?.Count.Hourly?.Rate ?? default;
        return Plus(rate * HourlyUse.SecondsInto(Count.Window, Count.AccruedTo)) with { Hourly = rate };
    }

    // The claims that still run come first, and then the charges of all that has ended or was used.
    private PolicyCount CountCost(Node node, Policy policy)
    {
        var (count, since) = (Count, Count.Window with { End = Times.Latest });
        void Add(Organization organization, Charge charge) =>
            count = count.Plus(node, policy, charge.From, charge.Within(since, organization.Pricing).Money);

        void AddClaim(ScannedClaim row)
        {
            count = count with { Priced = count.Priced.With(row.Organization.Pricing, row.Claim, 1, node is OfferingNode) };
            foreach (var charge in row.Claim is null ? [] : Charging.Running(row.Organization.Root, null, row.Claim, Count.AccruedTo))
            {
                Add(row.Organization, charge);
            }
        }

        var turn = node.Platform.Turn;
        if (Progress.Step == RecountStep.AddClaims)
        {
            turn.Each(Progress.After, node.ScanAllClaims, AddClaim, after => Save(node, policy, count, new(RecountStep.AddClaims, after)));
            foreach (var free in node is ScopeNode scope ? Charging.RunningIncluded(scope, Count.AccruedTo) : [])
            {
                Add(((ScopeNode)node).Organization, free);
            }
        }

        turn.Each(
            Progress.Step == RecountStep.AddUsage ? Progress.After : null,
            after => ScanCharges(node, since.Start, after),
            row =>
            {
                if (row is (var organization, { } charge))
                {
                    Add(organization, charge);
                }
            },
            after => Save(node, policy, count, new(RecountStep.AddUsage, after)));
        return count;
    }

    private void Save(Node node, Policy policy, PolicyCount count, RecountProgress progress) =>
        node.Records.Set(Table, KeyOf(node, policy.Name), this with { Count = count, Progress = progress });
}
