namespace Headroom.Core.Plans;

/// <summary>Room added once for each project that the organization may have.</summary>
public sealed record Overhead(string Resource, Amount PerProject);

/// <summary>A limit that is <paramref name="Ratio"/> times what the subscription gives of another resource.</summary>
public sealed record DerivedLimit(string Resource, string From, Amount Ratio);

/// <summary>What plans and add-ons have in common: limits at a price, and how they are offered.</summary>
public abstract record Product(string Name)
{
    public Seq<LimitRule> Limits { get; init; }

    public Money? Price { get; init; }

    public string? DisplayName { get; init; }

    public string? Description { get; init; }

    /// <summary>Only an operator can assign it.</summary>
    public bool OperatorOnly { get; init; }

    public bool Disabled { get; init; }

    /// <summary>What payment providers call it, such as <c>stripe.priceId</c>.</summary>
    public Map<string> Providers { get; init; } = Map<string>.Empty;

    /// <summary>A tenant may choose it for itself.</summary>
    public virtual bool IsOffered => !OperatorOnly && !Disabled;
}

public sealed record Addon(string Name) : Product(Name);

public sealed record Plan(string Name) : Product(Name)
{
    /// <summary>The plan of this name is what a suspended organization keeps.</summary>
    public const string FloorName = "suspended";

    public BillingInterval Interval { get; init; } = BillingInterval.Month;

    /// <summary>Selling points, for display.</summary>
    public Seq<string> Features { get; init; }

    public Seq<Overhead> Overhead { get; init; }

    public Seq<DerivedLimit> Derived { get; init; }

    /// <summary>Applies to organizations without a subscription.</summary>
    public bool Default { get; init; }

    public bool Recommended { get; init; }

    /// <summary>The days of trial that a first subscription through a payment provider starts with.</summary>
    public int TrialDays { get; init; }

    /// <summary>Container defaults and bounds for Kubernetes, under Kube-DC's keys.</summary>
    public Map<string> LimitRange { get; init; } = Map<string>.Empty;

    public bool IsFloor => Name == FloorName;

    public override bool IsOffered => base.IsOffered && !IsFloor;

    /// <summary>Its limits, and a stand-in for each other resource that it mentions.</summary>
    public IEnumerable<LimitRule> Rules => Limits.Concat(Overhead.Select(overhead => overhead.Resource)
        .Concat(Derived.SelectMany(derived => new[] { derived.Resource, derived.From }))
        .Select(resource => new LimitRule(new Slice(resource), Limit.Unlimited)));

    /// <summary>Refuses what would be ignored, or would define a limit by itself.</summary>
    public void Check()
    {
        bool States(string resource) => Limits.Any(rule => rule.Slice == new Slice(resource));
        var (field, fault) =
            Derived.FirstOrDefault(derived => States(derived.Resource)) is { } twice ? ("derived", $"{twice.Resource} is also in limits")
            : Derived.FirstOrDefault(derived => !States(derived.From)) is { } loose ? ("derived", $"{loose.From} is not in this plan's limits")
            : Overhead.FirstOrDefault(overhead => !States(overhead.Resource)) is { } extra ? ("overhead", $"{extra.Resource} is not in this plan's limits")
            : Overhead.Any(overhead => overhead.Resource == Resource.Projects.Name) ? ("overhead", "projects can't have overhead")
            : IsFloor && (Default || Derived.Count + Overhead.Count > 0) ? ("name", "the floor has no overhead or derived limits, and is not the default")
            : TrialDays is < 0 or > 730 ? ("trialDays", "must be 0 to 730")
            : default;
        if (field is not null)
        {
            throw Refusal.Invalid(field, fault).AsException();
        }
    }

    public bool Names(string resource) =>
        Limits.Any(rule => rule.Slice.IsOverall && rule.Slice.Resource == resource) || Derived.Any(derived => derived.Resource == resource);
}
