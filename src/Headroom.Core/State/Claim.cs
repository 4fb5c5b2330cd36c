using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.State;

public enum Phase
{
    Granted,

    /// <summary>Counts until it is confirmed or expires.</summary>
    Held,

    /// <summary>Waits for room, and counts nothing.</summary>
    Pending,
}

/// <summary>What one thing holds.</summary>
public sealed record Claim(Map<Amount> Resources)
{
    /// <summary>By scope id and claim id.</summary>
    public static Table<Claim> Table { get; } = new(40) { Busy = true };

    public Map<string> Labels { get; init; } = Map<string>.Empty;

    public string? Offering { get; init; }

    /// <summary>The service that made it, and may reconcile it.</summary>
    public string? Owner { get; init; }

    public Phase Phase { get; init; }

    /// <summary>When it was last stated, changed or not.</summary>
    public Instant Written { get; init; }

    /// <summary>When a hold began; else since when it has been granted with this content.</summary>
    public Instant Since { get; init; }

    public Instant? ExpiresAt { get; init; }

    /// <summary>How long a waiting claim will be held once it fits; null to be granted.</summary>
    public long? TtlSeconds { get; init; }

    /// <summary>A waiting claim's place in the queue.</summary>
    public string? Ticket { get; init; }

    /// <summary>What a hold's estimates reserve of the resources that are counted from them.</summary>
    public Map<Amount>? Counted { get; init; }

    /// <summary>Each estimate's price when the hold was made, where a counted resource goes by that.</summary>
    public Map<Amount>? Quoted { get; init; }

    /// <summary>What an hour of its allocations adds to each counted resource, while it is granted.</summary>
    public Map<Amount>? Hourly { get; init; }

    /// <summary>Its resources, with those that are counted from its estimates.</summary>
    public Map<Amount> Amounts => Resources.Plus(Counted);

    /// <summary>What it counts of a resource, in a period through all of which it has been as it is.</summary>
    public Count CountOf(string resource) => Count.Of(Phase, Resources[resource] + (Counted?[resource] ?? default)) with
    {
        Hourly = Phase == Phase.Granted && Hourly?.Has(resource) == true ? new(Hourly[resource], default) : null,
    };

    /// <summary>It has the other's labels and offering, and no more of any resource.</summary>
    public bool IsWithin(Claim other) =>
        Labels.Equals(other.Labels) && Offering == other.Offering && Resources.All(each => each.Value <= other.Resources[each.Key]);

    public bool HoldsSameAs(Claim other) => Resources.Equals(other.Resources) && Labels.Equals(other.Labels) && Offering == other.Offering;
}

/// <summary>Remembers for a while that a claim ended, so that a recount from before then does not bring it back.</summary>
public sealed record Release(Instant Time)
{
    /// <summary>By scope id and claim id.</summary>
    public static Table<Release> Table { get; } =
        new(42) { Busy = true, Time = release => release.Time, KeptFor = _ => Retention.Releases };
}
