namespace Headroom.Core.Timers;

/// <summary>Of alarms due at one instant, the earlier kind rings first.</summary>
public enum AlarmKind
{
    /// <summary>What fits changes by itself: a grant or a tariff starts or ends, a subscription moves on, a period turns.</summary>
    Review,

    /// <summary>A hold ends.</summary>
    Expiry,

    /// <summary>A policy may fire or clear.</summary>
    Policy,
}

/// <summary>Something that is due at a time. Ringing checks that it still is, so one that is out of date does no harm.</summary>
public sealed record Alarm(Instant Due, AlarmKind Kind, ScopePath Scope, string? Subject = null)
{
    public string Key => $"{Due.Key()}{(int)Kind}{Scope} {Subject}";
}

/// <summary>No later than the first of an organization's alarms. The engine finds who is due by these.</summary>
public sealed record Agenda(Instant Due);
