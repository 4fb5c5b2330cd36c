using Headroom.Core.Calendar;
using Headroom.Core.Values;

namespace Headroom.Core.Definitions;

public enum ResourceType
{
    /// <summary>Held until released: CPUs, seats.</summary>
    Allocation,

    /// <summary>Used up within a period: tokens, traffic.</summary>
    Metered,

    /// <summary>On or off. As a limit, on is 1 and off is 0.</summary>
    Feature,
}

public enum OnExceed
{
    Deny,
    Warn,
    Allow,
}

/// <summary>Lets use go <paramref name="Percent"/> over a limit until it has been over for <paramref name="Seconds"/>.</summary>
public sealed record Overage(Amount Percent, long Seconds);

/// <summary>How a CloudEvent becomes usage. <paramref name="Labels"/> maps each label to the property of the data that holds it.</summary>
public sealed record EventMeter(string EventType, string? ValueProperty, Map<string> Labels);

/// <summary>Something that can be limited.</summary>
public sealed record Resource(string Name, ResourceType Type)
{
    /// <summary>Built in: counts an organization's direct children.</summary>
    public static Resource Projects { get; } =
        new("projects", ResourceType.Allocation) { Description = "Projects directly in the organization" };

    public string? Unit { get; init; }

    public string? Description { get; init; }

    public string? Category { get; init; }

    /// <summary>The label keys that selectors may use, and that history is kept by.</summary>
    public Seq<string> Dimensions { get; init; }

    /// <summary>When each dimension was added that the resource did not begin with. Older history is not kept by it.</summary>
    public Map<Instant> DimensionsAdded { get; init; } = Map<Instant>.Empty;

    public Seq<string> RequiredLabels { get; init; }

    /// <summary>A request for it may have only labels that one of its resources knows.</summary>
    public bool HasStrictLabels { get; init; }

    /// <summary>What it is counted from. A resource that has these is never claimed or recorded itself.</summary>
    public Seq<CountRule> Counts { get; init; }

    /// <summary>It is or once was counted from an allocation, so its history has hours beside its usage.</summary>
    public bool HasHours { get; init; }

    public Limit? OrganizationDefault { get; init; }

    public Limit? ProjectDefault { get; init; }

    /// <summary>Set exactly when the resource is metered.</summary>
    public PeriodKind? Period { get; init; }

    public EventMeter? Meter { get; init; }

    public OutsideMeter? Outside { get; init; }

    public OnExceed? OnExceed { get; init; }

    public Overage? Overage { get; init; }

    public bool IsMetered => Type == ResourceType.Metered;

    public bool IsCounted => Counts.Count > 0;

    /// <summary>It counts only what usage costs.</summary>
    public bool IsMoney => IsCounted && Counts.All(rule => rule.Weight is null);

    /// <summary>What an hour adds to it, as the allocation under which history keeps that.</summary>
    public Resource HourlyRate => this with { Type = ResourceType.Allocation };

    public bool IsProjects => Name == Projects.Name;

    /// <summary>Refuses fields that would have no effect, since whoever wrote them expects one.</summary>
    public void Check()
    {
        const int LeastAge = OutsideMeter.LeastMaxAgeSeconds;
        var hasLabels = Dimensions.Count > 0;
        Invalid.ThrowIf(IsProjects && Type != ResourceType.Allocation, "type", "the built-in resource projects is an allocation");
        Invalid.ThrowIf(!IsMetered && Period is not null, "period", "only a metered resource has one");
        Invalid.ThrowIf(!IsMetered && Meter is not null, "meter", "only a metered resource has one");
        Invalid.ThrowIf(!IsMetered && Outside is not null, "outside", "only a metered resource has an outside meter");
        Invalid.ThrowIf(hasLabels && Outside?.Mode == OutsideMode.Read, "dimensions", "a figure that is read from outside has no labels");
        Invalid.ThrowIf(Outside?.MaxAgeSeconds < LeastAge, "outside.maxAgeSeconds", $"must be at least {LeastAge}");
        Invalid.ThrowIf(IsCounted && !IsMetered, "counts", "only a metered resource is counted from others");
        Invalid.ThrowIf(IsCounted && Meter is not null, "meter", "a resource that is counted from others takes no events");
        Invalid.ThrowIf(IsCounted && Outside is not null, "outside", "a resource that is counted from others has no outside meter");
        Invalid.ThrowIf(IsCounted && RequiredLabels.Count > 0, "requiredLabels", "it takes its sources' labels, so require them there");
        Invalid.ThrowIf(hasLabels && IsProjects, "dimensions", "projects have no labels");
        Invalid.ThrowIf(hasLabels && Type == ResourceType.Feature, "dimensions", "a feature has no labels");
        Invalid.ThrowIf(Overage?.Seconds is < 1 or > int.MaxValue, "overage.seconds", $"must be 1 to {int.MaxValue}");
    }

    public void CheckDimensions(IEnumerable<string> keys, string field)
    {
        if (keys.FirstOrDefault(key => !Dimensions.Contains(key)) is { } unknown)
        {
            var known = Dimensions.Count == 0 ? "it has none" : $"it has {string.Join(", ", Dimensions)}";
            throw Refusal.Invalid(field, $"{Names.Quote(unknown)} is not a dimension of {Name}; {known}").AsException();
        }
    }

    public void CheckLabels(Map<string> labels)
    {
        foreach (var key in RequiredLabels)
        {
            if (!labels.Has(key))
            {
                throw Refusal.Invalid($"labels.{key}", $"is required by {Name}").AsException();
            }
        }
    }
}
