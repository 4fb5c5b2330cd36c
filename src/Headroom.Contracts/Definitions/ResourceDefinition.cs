namespace Headroom.Contracts;

/// <summary>Something that can be limited.</summary>
public sealed record ResourceDefinition : Definition
{
    /// <summary><c>allocation</c> (held until released), <c>metered</c> (used per period) or <c>feature</c> (on or off).</summary>
    public required string Type { get; init; }

    /// <summary>For display. <c>bytes</c> are shown as KiB, MiB and so on.</summary>
    public string? Unit { get; init; }

    /// <summary>For display.</summary>
    public string? Description { get; init; }

    /// <summary>For display: groups resources.</summary>
    public string? Category { get; init; }

    /// <summary>The label keys that selectors may use.</summary>
    public IReadOnlyList<string>? Dimensions { get; init; }

    /// <summary>Labels that every claim and all usage of it must have.</summary>
    public IReadOnlyList<string>? RequiredLabels { get; init; }

    /// <summary>Refuse a request for it that has a label which none of that request's resources lists.</summary>
    public bool? StrictLabels { get; init; }

    /// <summary>If metered: the resources that it is counted from. It is then never claimed or recorded itself.</summary>
    public IReadOnlyList<ResourceCount>? Counts { get; init; }

    /// <summary>The limits where no grant or plan gives one.</summary>
    public ResourceDefaults? Defaults { get; init; }

    /// <summary>If metered: `minute`, `hour`, `day`, `week`, `month` (default), `quarter`, `year`, `total` or `billing`.</summary>
    public string? Period { get; init; }

    /// <summary>If metered: which CloudEvents count as its usage.</summary>
    public ResourceMeter? Meter { get; init; }

    /// <summary>If metered: its meter in an outside service, which usage is forwarded to or read from.</summary>
    public ResourceOutside? Outside { get; init; }

    /// <summary><c>deny</c>, <c>warn</c> or <c>allow</c>, unless the organization says otherwise.</summary>
    public string? OnExceed { get; init; }

    /// <summary>Lets use go briefly over a limit.</summary>
    public ResourceOverage? Overage { get; init; }
}

/// <summary>What using one resource adds to a counted one. Entries that match add up.</summary>
public sealed record ResourceCount
{
    /// <summary>The source: a metered resource, or an allocation.</summary>
    public required string Resource { get; init; }

    /// <summary>What each unit adds, or <c>price</c> for what the usage costs.</summary>
    public required Quantity Weight { get; init; }

    /// <summary>The amount that the weight is for; 1 by default.</summary>
    public Quantity? Unit { get; init; }

    /// <summary>For an allocation: <c>hour</c>. It adds by the second while it is granted.</summary>
    public string? Per { get; init; }

    /// <summary>Which claims and usage count; all, if omitted.</summary>
    public LabelSelector? Selector { get; init; }
}

/// <summary>Default limits: one for each organization, and one for every scope below it.</summary>
public sealed record ResourceDefaults(Quantity? Organization = null, Quantity? Project = null);

/// <summary>Use may go <paramref name="Percent"/> over, with a warning, until it has been over for <paramref name="Seconds"/>.</summary>
public sealed record ResourceOverage(Quantity Percent, long Seconds);

/// <summary>How a CloudEvent becomes usage.</summary>
public sealed record ResourceMeter
{
    /// <summary>The event's <c>type</c>.</summary>
    public required string EventType { get; init; }

    /// <summary>The property of <c>data</c> that holds the amount. Without it each event counts 1.</summary>
    public string? ValueProperty { get; init; }

    /// <summary>
    /// For each label, the property of <c>data</c> that holds its value. A list names labels that are called as their properties.
    /// </summary>
    [System.Text.Json.Serialization.JsonConverter(typeof(MeterLabelsConverter))]
    public IReadOnlyDictionary<string, string>? Labels { get; init; }
}
