using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Prices;
using Headroom.Core.Records;
using Headroom.Core.Values;

namespace Headroom.Core.State;

/// <summary>An organization or a project, with what is set on it. The id never changes; the path may.</summary>
public sealed record Scope(string Id, ScopePath Path)
{
    /// <summary>By path: the scopes that have policies.</summary>
    public static Table<Marker> WithPolicies { get; } = new(15);

    /// <summary>By path.</summary>
    public static Table<Scope> Table { get; } = new(11) { Cached = true };

    /// <summary>One row for each organization. They share one time, so the time index lists them by name.</summary>
    public static Table<Marker> Organizations { get; } = new(10) { Time = _ => Times.Earliest };

    public string? DisplayName { get; init; }

    /// <summary>An organization's governs its whole tree, as does its <see cref="OnExceed"/>.</summary>
    public string? TimeZone { get; init; }

    public OnExceed? OnExceed { get; init; }

    public Seq<string> Namespaces { get; init; }

    public Map<Grant> Grants { get; init; } = Map<Grant>.Empty;

    public Map<Policy> Policies { get; init; } = Map<Policy>.Empty;

    /// <summary>Only an organization has one, or an <see cref="Account"/>.</summary>
    public Subscription? Subscription { get; init; }

    public AccountTerms? Account { get; init; }

    /// <summary>An organization's own tariffs, as they were last stated.</summary>
    public Map<Tariff> Tariffs { get; init; } = Map<Tariff>.Empty;

    /// <summary>Their whole history, by resource.</summary>
    public Map<PriceList> Prices { get; init; } = Map<PriceList>.Empty;

    /// <summary>What an organization subscribed to before, oldest first, as far as prices have gone by plan.</summary>
    public Seq<FormerPlan> FormerPlans { get; init; }

    /// <summary>When a project last came from another organization.</summary>
    public Instant? ArrivedAt { get; init; }

    /// <summary>Every limit that is stated on it, with what states it.</summary>
    public IEnumerable<(string Owner, LimitRule Rule)> Rules =>
        Grants.Values.SelectMany(grant => grant.Limits, (grant, rule) => ($"grant {grant.Name} of {Path}", rule))
            .Concat(Policies.Values.SelectMany(policy => policy.Rules, (policy, rule) => ($"policy {policy.Name} of {Path}", rule)))
            .Concat(Tariffs.Values.Select(each => ($"tariff {each.Name} of {Path}", LimitRule.StandIn(each.Resource, each.Selector))));
}

/// <summary>The scope that a Kubernetes namespace belongs to.</summary>
public sealed record NamespaceBinding(ScopePath Scope)
{
    /// <summary>Under the shared root, by Kubernetes namespace.</summary>
    public static Table<NamespaceBinding> Table { get; } = new(3);
}
