using Headroom.Core.Calendar;
using Headroom.Core.Values;

namespace Headroom.Core.Definitions;

/// <summary>Room added once for each project that the organization may have.</summary>
public sealed record Overhead(string Resource, Amount PerProject);

/// <summary>A limit that is <paramref name="Ratio"/> times what the subscription gives of another resource.</summary>
public sealed record DerivedLimit(string Resource, string From, Amount Ratio);

public sealed record Plan(string Name) : Product(Name)
{
    /// <summary>The plan of this name is what a suspended organization keeps.</summary>
    public const string FloorName = "suspended";

    public BillingInterval Interval { get; init; } = BillingInterval.Month;

    /// <summary>The length of its billing periods, if that is not its interval.</summary>
    public BillingInterval? Cycle { get; init; }

    /// <summary>Selling points, for display.</summary>
    public Seq<string> Features { get; init; }

    public Seq<Overhead> Overhead { get; init; }

    public Seq<DerivedLimit> Derived { get; init; }

    /// <summary>Applies to organizations without a subscription.</summary>
    public bool Default { get; init; }

    public bool Recommended { get; init; }

    /// <summary>How long a trial lasts, unless its subscription says otherwise.</summary>
    public int TrialDays { get; init; }

    /// <summary>The plan that a subscription moves to when it ends. Without one it is suspended.</summary>
    public string? Fallback { get; init; }

    /// <summary>Container defaults and bounds for Kubernetes, under Kube-DC's keys.</summary>
    public Map<string> LimitRange { get; init; } = Map<string>.Empty;

    public bool IsFloor => Name == FloorName;

    public override bool IsOffered => base.IsOffered && !IsFloor;

    /// <summary>Its limits, and a stand-in for each other resource that it mentions.</summary>
    public IEnumerable<LimitRule> Rules => Limits.Concat(Overhead.Select(overhead => overhead.Resource)
        .Concat(Derived.SelectMany(derived => new[] { derived.Resource, derived.From }))
        .Select(resource => LimitRule.StandIn(resource)));

    /// <summary>Refuses what would be ignored, or would define a limit by itself.</summary>
    public void Check()
    {
        var twice = Derived.Select(derived => derived.Resource).FirstOrDefault(States);
        Invalid.ThrowIf(twice is not null, "derived", $"{twice} is also in limits");
        CheckStated(Derived.Select(derived => derived.From), "derived");
        CheckStated(Overhead.Select(overhead => overhead.Resource), "overhead");
        Invalid.ThrowIf(Overhead.Any(overhead => overhead.Resource == Resource.Projects.Name), "overhead", "projects can't have overhead");

        var isPlain = !Default && Derived.Count == 0 && Overhead.Count == 0;
        Invalid.ThrowIf(IsFloor && !isPlain, "name", "the floor has no overhead or derived limits, and is not the default");
        Invalid.ThrowIf(TrialDays is < 0 or > 730, "trialDays", "must be 0 to 730");
        Invalid.ThrowIf(Fallback == Name, "fallback", "can't be the plan itself");
        Invalid.ThrowIf(Fallback == FloorName, "fallback", "can't be the floor; a subscription without a fallback is suspended");
        Invalid.ThrowIf(IsFloor && Credit is not null, "credit", "a suspended organization gets none");
    }

    public bool Names(string resource) => States(resource) || Derived.Any(derived => derived.Resource == resource);

    private bool States(string resource) => Limits.Any(rule => rule.Key.IsOverall && rule.Key.Resource == resource);

    private void CheckStated(IEnumerable<string> resources, string field)
    {
        var missing = resources.FirstOrDefault(resource => !States(resource));
        Invalid.ThrowIf(missing is not null, field, $"{missing} is not in this plan's limits");
    }
}
