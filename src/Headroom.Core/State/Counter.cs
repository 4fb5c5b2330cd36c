using System.Text.Json.Serialization;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Values;

namespace Headroom.Core.State;

/// <summary>What counts against one limit.</summary>
/// <param name="Used">Granted claims, or for a metered resource the period's usage.</param>
/// <param name="Held">Holds.</param>
public readonly record struct Count(Amount Used, Amount Held)
{
    /// <summary>Since when it has been above its allowance.</summary>
    public Instant? OverSince { get; init; }

    /// <summary>The threshold alert was raised, and is not armed again yet.</summary>
    public bool Alerted { get; init; }

    /// <summary>What granted allocations go on adding. <see cref="At"/> brings it into <see cref="Used"/>.</summary>
    public HourlyUse? Hourly { get; init; }

    public Reserves? Reserves { get; init; }

    public Amount Total => Used + Held;

    /// <summary>The unused reserves of the scopes below.</summary>
    public Amount Reserved => Reserves?.Below ?? default;

    /// <summary>What its parent counts for it beyond its use: the reserves below it, or its own unused one if that is more.</summary>
    public Amount ReservedAbove => Reserves is var (own, below) ? Amount.Max(own.IsZero ? own : own - Total, below) : default;

    public bool IsZero => Used.IsZero && Held.IsZero && Hourly?.Rate.IsZero != false && Reserves is null;

    /// <summary>How an amount of a claim counts.</summary>
    public static Count Of(Phase phase, Amount amount) => phase == Phase.Held ? new(default, amount) : new(amount, default);

    public Count Plus(Count change) => this with
    {
        Used = Used + change.Used,
        Held = Held + change.Held,
        Hourly = HourlyUse.Sum(Hourly, change.Hourly),
        Reserves = Reserves.Sum(Reserves, change.Reserves),
    };

    /// <summary>With what the granted allocations have added to its period by a time.</summary>
    public Count At(Window? period, Instant time)
    {
        if (Hourly is not { } hourly || period is not { } window)
        {
            return this;
        }

        var added = hourly.AddedBy(HourlyUse.SecondsInto(window, time));
        return Plus(new(added, default) { Hourly = new(default, added * HourlyUse.Hour) });
    }

    /// <summary>What a new period starts with: the holds, and the allocations that go on adding to it.</summary>
    public Count InNextPeriod() => new(default, Held) { Hourly = Hourly is { Rate.IsZero: false } ? new(Hourly.Rate, default) : null };

    /// <summary>Usage may be below zero, when a period is redrawn between some usage and its correction. Nothing else may.</summary>
    public string? FindFault(bool isMetered) =>
        Held.IsNegative ? "less than nothing is held"
        : Hourly?.Rate.IsNegative == true || Reserved.IsNegative ? "less than nothing is running or reserved"
        : Used.IsNegative && !isMetered ? "more is held than is used in all" : null;
}

/// <summary>An allocation's reserves at one scope: its own, and the unused part of those below it.</summary>
public sealed record Reserves(Amount Own, Amount Below)
{
    /// <summary>Null if there are none.</summary>
    public static Reserves? Sum(Reserves? left, Reserves? right) =>
        (left is null || right is null ? left ?? right : new(left.Own + right.Own, left.Below + right.Below)) is { } sum
        && !(sum.Own.IsZero && sum.Below.IsZero) ? sum : null;
}

/// <summary>The count of one limit, in one period if it is metered. A <c>per</c> limit has a row for each value instead.</summary>
public sealed record Counter([property: JsonPropertyName("slice")] LimitKey Key, Count Count, Window? Window)
{
    /// <summary>For a <c>per</c> limit, the number of its period. Rows with an earlier number have no usage in this one.</summary>
    public long Generation { get; init; }

    /// <summary>Set while it is being counted again. Until that is done it can't be read.</summary>
    public RecountProgress? Recount { get; init; }

    /// <summary>For a <c>per</c> limit, the limit that its values were last compared with.</summary>
    public ComparedLimit? Compared { get; init; }
}

/// <summary>The steps of counting something again, in order.</summary>
public enum RecountStep
{
    RemoveValues,
    AddClaims,
    SplitBuckets,
    AddUsage,
    AddHours,
}

/// <summary>How far a recount has come. <paramref name="After"/> is the last row that its step has done.</summary>
public sealed record RecountProgress(RecountStep Step, string? After = null);

/// <summary>A limit that values are compared with. <paramref name="After"/> is the last value so far, or null once all are done.</summary>
public sealed record ComparedLimit(Limit Allowance, Limit Value, string? After = null);
