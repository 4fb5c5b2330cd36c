namespace Headroom.Simulation.Tests.Model;

/// <summary>The object is the identity, so a scope that is made again inherits nothing.</summary>
internal sealed class Scope(string name, Scope? parent)
{
    public string Name => name;

    public Scope? Parent { get; set; } = parent;

    public string Path => Parent is null ? name : $"{Parent.Path}:{name}";

    public Scope Organization => Parent?.Organization ?? this;

    public IEnumerable<Scope> Upward => [this, .. Parent?.Upward ?? []];

    public string? TimeZone { get; set; }

    public string? OnExceed { get; set; }

    public Subscription? Subscription { get; set; }

    /// <summary>The plans of its subscriptions, oldest first, with null for a time without one.</summary>
    public List<(DateTimeOffset Since, string? Plan)> Plans { get; } = [];

    public List<DateTimeOffset> PeriodStarts { get; } = [];

    public CreditPeriod? CreditPeriod { get; set; }

    public TariffBook Tariffs { get; } = new();

    public Dictionary<(string Resource, DateTimeOffset PeriodStart), PeriodDiscounts> Discounts { get; } = [];

    public Dictionary<string, GrantDefinition> Grants { get; } = [];

    public Account Account { get; } = new();

    public Dictionary<string, PolicyDefinition> Policies { get; } = [];

    public Dictionary<string, DateTimeOffset> Released { get; } = [];

    public Dictionary<string, EndedHold> EndedHolds { get; } = [];

    public List<(string Id, EndedHold Hold)> Settlements { get; } = [];

    public Dictionary<string, (UsageRequest Request, DateTimeOffset Time, decimal Cost)> Receipts { get; } = [];
}

/// <summary>What tiered usage has been charged in a period, and the discounts on free usage that its next charges will get.</summary>
internal sealed class PeriodDiscounts
{
    public Ratio Charged { get; set; } = 0;

    public Ratio Unused { get; set; } = 0;
}

internal sealed class Offering(OfferingDefinition definition)
{
    public OfferingDefinition Definition { get; set; } = definition;
}

internal sealed record Subscription(string Plan, string Status, IReadOnlyList<AddonChoice> Addons, DateTimeOffset Anchor)
{
    public DateTimeOffset? SuspendedAt { get; init; }

    public DateTimeOffset? ChangesAt { get; init; }

    /// <summary>It is trialing, or was when it began canceling.</summary>
    public bool IsTrial { get; init; }

    public DateTimeOffset? TrialEndsAt { get; init; }

    public bool OnFloor => Status is "suspended" or "canceled";
}

internal sealed record Claim(Scope Scope, string Id, ClaimRequest Content, string Phase, DateTimeOffset Written)
{
    public DateTimeOffset? HeldSince { get; init; }

    public DateTimeOffset? ExpiresAt { get; init; }

    /// <summary>What a hold adds to each counted resource, as worked out when it was made.</summary>
    public Dictionary<string, decimal> Counted { get; init; } = [];

    /// <summary>The price that each of a hold's estimates was counted at.</summary>
    public Dictionary<string, decimal> Quoted { get; init; } = [];
}

internal sealed record EndedHold(DateTimeOffset Time, ClaimContent Content, Amounts? Settled, DateTimeOffset Started, decimal Cost = 0);

/// <summary>A scope, an offering, or with both an organization's part of an offering.</summary>
internal sealed record Place(Scope? Scope, Offering? Offering);

/// <summary>An amount that counts in some places. Usage has a time, and keeps its places when its project moves.</summary>
internal sealed record Entry(Place[] Places, LabelSet Labels, string Resource, decimal Amount)
{
    public static LabelSet NoLabels { get; } = new Dictionary<string, string>();

    public Scope Organization { get; } = Places[0].Scope!.Organization;

    public bool Held { get; init; }

    public DateTimeOffset? UsedAt { get; init; }

    /// <summary>What a claim adds to a counted resource in an hour.</summary>
    public decimal Rate { get; init; }

    /// <summary>If set, the rate ran from <see cref="UsedAt"/> until then.</summary>
    public DateTimeOffset? RanUntil { get; init; }

    /// <summary>What is kept for the first of its places.</summary>
    public decimal Reserve { get; init; }

    /// <summary>The price that an estimate was counted at.</summary>
    public decimal Quoted { get; init; }

    /// <summary>What cancels it in a sum.</summary>
    public Entry Negated() => this with { Amount = -Amount, Rate = -Rate, Reserve = -Reserve, Quoted = -Quoted };
}

/// <summary>The answer that a request should get.</summary>
internal sealed record Outcome(int Status, object? Body = null)
{
    public static Outcome NotFound { get; } = Refused(404, "not_found");

    public static Outcome Invalid { get; } = Refused(400, "invalid_request");

    public static Outcome Conflict { get; } = Refused(409, "conflict");

    public static Outcome Unregistered { get; } = Refused(422, "unknown_resource");

    public static Outcome Refused(int status, string code, IReadOnlyList<LimitViolation>? violations = null, long? retryAfter = null) =>
        new(status, new Problem(status, code, "", "") { Violations = violations, RetryAfterSeconds = retryAfter });
}
