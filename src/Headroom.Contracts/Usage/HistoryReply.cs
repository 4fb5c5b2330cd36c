namespace Headroom.Contracts;

/// <summary>Which part of a scope's history to read.</summary>
/// <param name="Resource">A metered resource or an allocation. Required.</param>
/// <param name="Step"><c>hour</c>, <c>day</c> (default) or <c>month</c>, in the organization's time zone.</param>
/// <param name="From">A time in the first step. By default 24 hours, 30 days or 12 months are given.</param>
/// <param name="To">The last step is the one that holds the moment before this; by default, and at the latest, the current one.</param>
/// <param name="By">Dimensions. Each value gets its own series.</param>
public sealed record HistoryQuery(
    string? Resource, string? Step = null, DateTimeOffset? From = null, DateTimeOffset? To = null, IReadOnlyList<string>? By = null);

/// <summary>The use of one resource in a scope's subtree, over time.</summary>
/// <param name="Resource">The resource's name.</param>
/// <param name="Type"><c>metered</c> or <c>allocation</c>.</param>
/// <param name="Unit">For display.</param>
/// <param name="Step"><c>hour</c>, <c>day</c> or <c>month</c>.</param>
/// <param name="Series">The largest first. Each has a point for every step, and they add up to the whole.</param>
public sealed record HistoryReply(string Resource, string Type, string? Unit, string Step, IReadOnlyList<HistorySeries> Series);

/// <summary>One line of a chart.</summary>
/// <param name="Labels">Its values of the dimensions asked for, less those that it has none of.</param>
/// <param name="Other">It is the sum of the smallest series, which were too many to list.</param>
/// <param name="Points">Oldest first.</param>
public sealed record HistorySeries(IReadOnlyDictionary<string, string> Labels, bool Other, IReadOnlyList<HistoryPoint> Points);

/// <summary>One step of a series.</summary>
/// <param name="Start">Included.</param>
/// <param name="End">Excluded.</param>
/// <param name="Value">What was used in the step; of an allocation, what was granted at its end, or now if it has not ended.</param>
/// <param name="Average">Of an allocation, what was granted on average over the part of the step that has passed.</param>
public sealed record HistoryPoint(DateTimeOffset Start, DateTimeOffset End, Quantity Value, Quantity? Average);
