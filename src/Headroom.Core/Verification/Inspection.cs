using Headroom.Core.Audit;
using Headroom.Core.Budgets;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Meters;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Verification;

/// <summary>A stored figure that is not what its records add up to.</summary>
public sealed record Difference(ScopePath? Scope, string? Offering, string Figure, string Stored, string Counted)
{
    public string? Resource { get; init; }

    public Selector? Selector { get; init; }
}

/// <summary>
/// Recounts the figures that decisions keep up step by step, from the claims and the history behind them. It takes time
/// with the number of claims, and memory only with the number of counters.
/// </summary>
/// <param name="repair">Whether to store the counted figure wherever it differs.</param>
public sealed class Inspection(bool repair)
{
    /// <summary>How many figures were compared.</summary>
    public long Figures { get; private set; }

    public List<Difference> Differences { get; } = [];

    /// <summary>Checks an organization. If its timed work or the check itself throws, that is reported as a difference.</summary>
    public void Check(Platform platform, ScopePath name)
    {
        if (!platform.TryFor(name, () => Check(platform.Open(name)!)))
        {
            Report(new(name, null, "timers", "working", $"failing: {platform.Failures![name.Text].Message}"));
        }
    }

    /// <summary>Every scope of an organization, its part of each offering, and its account.</summary>
    public void Check(Organization organization)
    {
        organization.Platform.Turn.IsExtended = true;
        var found = Differences.Count;
        var scopes = organization.Root.ScanSubtree().ToList();
        var counts = scopes.ToDictionary(scope => scope.Id, scope => new NodeCount(this, scope, scope.Path, null));
        var parts = PartsOf(organization);
        var byId = scopes.ToDictionary(scope => scope.Id);
        var account = new AccountCount(this, organization);
        var waiting = 0;
        foreach (var (key, claim) in organization.Records.Scan(Claim.Table))
        {
            waiting += claim.Phase == Phase.Pending ? 1 : 0;
            account.Add(claim);
            var owner = byId.GetValueOrDefault(key[..key.IndexOf('/', StringComparison.Ordinal)], organization.Root);
            for (var scope = owner; scope is not null; scope = scope.Parent)
            {
                counts[scope.Id].Add(claim);
            }

            if (claim.Offering is { } offering)
            {
                parts[offering].Add(claim);
            }
        }

        foreach (var project in scopes.Skip(1).OrderByDescending(scope => scope.Path.Depth))
        {
            counts[project.Id].AddReserves(ProjectReserves.GrantedAt(project.Scope, project.Now), counts[project.Parent!.Id]);
        }

        var root = counts[organization.Id];
        root.Add(new Claim(Map<Amount>.Empty.With(Resource.Projects.Name, Amount.Of(scopes.Count(scope => scope.Path.Depth == 2)))));
        root.CheckWaiting(waiting);
        account.Check();
        CheckReadings(organization);
        if (ShouldRepair(new(organization.Name, null, "scopes", $"{organization.State.Scopes}", $"{scopes.Count - 1}")))
        {
            organization.State = organization.State with { Scopes = scopes.Count - 1 };
        }

        foreach (var count in counts.Values.Concat(parts.Values))
        {
            count.Check();
        }

        foreach (var difference in repair ? Differences[found..] : [])
        {
            organization.Root.Audit("verify.repair", difference.Scope?.Text, reason: Describe(difference));
        }

        foreach (var path in repair ? Differences[found..].Select(difference => difference.Scope!.Value).Distinct() : [])
        {
            Timers.SetNow(organization.Find(path)!, TimerKind.Review);
        }
    }

    /// <summary>What each offering counts across all organizations.</summary>
    public void CheckOfferings(Platform platform)
    {
        platform.Turn.IsExtended = true;
        var found = Differences.Count;
        var offerings = platform.Catalog.Offerings.Keys.Select(name => OfferingNode.Open(platform, name)!).ToList();
        var counts = offerings.ToDictionary(node => node.Offering.Name, node => new NodeCount(this, node, null, node.Offering.Name));
        Dictionary<(string Offering, bool Waits), int> claims = [];
        foreach (var claim in offerings.Count == 0 ? [] : ScanClaimsOnOfferings(platform))
        {
            counts[claim.Offering!].Add(claim);
            var key = (claim.Offering!, claim.Phase == Phase.Pending);
            claims[key] = claims.GetValueOrDefault(key) + 1;
        }

        foreach (var node in offerings)
        {
            var name = node.Offering.Name;
            var counting = claims.GetValueOrDefault((name, false));
            counts[name].Check();
            counts[name].CheckWaiting(claims.GetValueOrDefault((name, true)));
            if (ShouldRepair(new(null, name, "claims", $"{node.ReadCounters().Claims}", $"{counting}")))
            {
                node.StoreCounters(node.ReadCounters() with { Claims = counting });
            }
        }

        foreach (var difference in repair ? Differences[found..] : [])
        {
            platform.Audit("verify.repair", $"{difference.Offering}: {Describe(difference)}");
            Timers.AdmitWaiting(offerings.First(node => node.Offering.Name == difference.Offering));
        }
    }

    /// <summary>Notes one comparison, and says whether the counted figure is to be stored.</summary>
    internal bool ShouldRepair(Difference comparison)
    {
        Figures++;
        if (comparison.Stored == comparison.Counted)
        {
            return false;
        }

        Differences.Add(comparison);
        return repair;
    }

    /// <summary>Notes a comparison that no repair can settle. A repair lists only what it sets right.</summary>
    internal void Report(Difference comparison)
    {
        if (!repair)
        {
            ShouldRepair(comparison);
        }
    }

    // What has been counted of an outside meter must be what its last figures and the usage since add up to.
    private void CheckReadings(Organization organization)
    {
        foreach (var resource in organization.Catalog.Resources.Values.Where(resource => resource.Outside?.Mode == OutsideMode.Read))
        {
            var totals = new MeterTotals(organization, resource);
            if (totals.FindReading()?.Period != totals.CurrentPeriod)
            {
                continue;
            }

            var read = totals.Scan(totals.CurrentPeriod).Values.Aggregate(Amount.Zero, (sum, total) => sum + total);
            var counted = organization.Root.LoadOverall(resource).Used;
            if (ShouldRepair(new(organization.Name, null, "read", $"{counted}", $"{read}") { Resource = resource.Name }))
            {
                totals.StartOver();
            }
        }
    }

    // The organizations are read and not opened, since opening one could end a hold and change what is being counted.
    private static IEnumerable<Claim> ScanClaimsOnOfferings(Platform platform) => platform.State.Organizations()
        .SelectMany(name => platform.State.Root(name).Scan(Claim.Table))
        .Select(row => row.Record)
        .Where(claim => claim.Offering is not null);

    private static string Describe(Difference difference) =>
        $"{difference.Resource} {difference.Figure} was {difference.Stored}, and is {difference.Counted}".TrimStart();

    private Dictionary<string, NodeCount> PartsOf(Organization organization) => organization.Catalog.Offerings.Values.ToDictionary(
        offering => offering.Name,
        offering => new NodeCount(this, new OfferingPartNode(organization, offering), organization.Name, offering.Name));
}
