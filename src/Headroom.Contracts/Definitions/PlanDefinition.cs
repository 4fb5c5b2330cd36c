namespace Headroom.Contracts;

/// <summary>What plans and add-ons have in common.</summary>
public abstract record ProductDefinition : Definition
{
    /// <summary>For display.</summary>
    public string? DisplayName { get; init; }

    /// <summary>For display.</summary>
    public string? Description { get; init; }

    /// <summary>The price for each interval. The payment provider collects it.</summary>
    public Quantity? Price { get; init; }

    /// <summary>Credit that comes with each billing period, and is spent before other credit.</summary>
    public ProductCredit? Credit { get; init; }

    /// <summary>What it gives an organization.</summary>
    public IReadOnlyList<LimitEntry>? Limits { get; init; }

    /// <summary>False if only an operator may assign it.</summary>
    public bool? SelfService { get; init; }

    /// <summary>True if no tenant may choose it.</summary>
    public bool? Disabled { get; init; }

    /// <summary>What payment providers call it, under keys such as <c>stripe.priceId</c> and <c>whmcs.configurableOptionName</c>.</summary>
    public IReadOnlyDictionary<string, string>? Providers { get; init; }
}

/// <summary>Credit that renews. For an add-on, both sums count once for each unit.</summary>
/// <param name="Amount">What is added at the start of each billing period.</param>
/// <param name="CarryUpTo">How much of what is left then is kept; nothing, if omitted.</param>
public sealed record ProductCredit(Quantity Amount, Quantity? CarryUpTo = null);

/// <summary>Limits that a subscription adds to its plan, once for each unit.</summary>
public sealed record AddonDefinition : ProductDefinition;

/// <summary>
/// The limits of the organizations that subscribe to it. The plan named <c>suspended</c> holds what a suspended organization keeps.
/// </summary>
public sealed record PlanDefinition : ProductDefinition
{
    /// <summary><c>month</c> (default), <c>year</c>, or days: <c>30d</c>.</summary>
    public string? Interval { get; init; }

    /// <summary><c>month</c> gives it monthly billing periods, whatever its interval.</summary>
    public string? Cycle { get; init; }

    /// <summary>Selling points, for display. Features that can be checked go in the limits.</summary>
    public IReadOnlyList<string>? Features { get; init; }

    /// <summary>Added once for each project that the organization may have.</summary>
    public IReadOnlyList<OverheadEntry>? Overhead { get; init; }

    /// <summary>Limits that follow from others.</summary>
    public IReadOnlyList<DerivedEntry>? Derived { get; init; }

    /// <summary>Applies to organizations without a subscription. At most one plan.</summary>
    public bool? Default { get; init; }

    /// <summary>For display.</summary>
    public bool? Recommended { get; init; }

    /// <summary>How many days a trial lasts. Through a payment provider, only a first subscription gets one.</summary>
    public int? TrialDays { get; init; }

    /// <summary>The plan that a subscription moves to when it ends. Without one it is suspended.</summary>
    public string? Fallback { get; init; }

    /// <summary>Container defaults and bounds for Kubernetes, under Kube-DC's keys such as <c>defaultCPU</c>.</summary>
    public IReadOnlyDictionary<string, string>? LimitRange { get; init; }
}

/// <summary>Room for what the platform itself runs in each project.</summary>
public sealed record OverheadEntry(string Resource, Quantity PerProject);

/// <summary>
/// The limit on <paramref name="Resource"/> is <paramref name="Ratio"/> times the plan, add-ons and overhead of <paramref name="From"/>.
/// </summary>
public sealed record DerivedEntry(string Resource, string From, Quantity Ratio);
