namespace Headroom.Core.Policies;

public enum PolicyAction
{
    Notify,

    /// <summary>No new claims, and no enforced usage.</summary>
    BlockNew,

    /// <summary>No growth of existing claims.</summary>
    BlockGrowth,
    Pause,
    Downscale,
    Terminate,
}

/// <summary>Acts while a period's cost, or its usage of one <paramref name="Resource"/>, is above a threshold.</summary>
public sealed record Policy(string Name, string? Resource, PeriodKind Period, Money Threshold, Seq<PolicyAction> Actions)
{
    /// <summary>The id of the scope whose admin made it; null for an operator.</summary>
    public string? MadeFrom { get; init; }

    public string Watches => Resource ?? "cost";

    /// <summary>A stand-in for the resource that it watches, which keeps that from being deleted.</summary>
    public IEnumerable<LimitRule> Rules => Resource is null ? [] : [new(new Slice(Resource), Limit.Unlimited)];

    /// <summary>Some of its actions are for the claims' owners to carry out.</summary>
    public bool ConcernsOwners => Actions.Any(action => action is PolicyAction.Pause or PolicyAction.Downscale or PolicyAction.Terminate);

    /// <summary>An action as the API spells it.</summary>
    public static string Word(PolicyAction action) => action.Word().Replace('_', '-');
}

/// <summary>What a policy has counted in its period. It is kept in its node's tally.</summary>
/// <param name="Window">The period.</param>
/// <param name="Counted">The cost or usage until <paramref name="AccruedTo"/>.</param>
/// <param name="AccruedTo">The second up to which allocations are counted.</param>
/// <param name="Pools">The node's priced claims, if it watches cost.</param>
public sealed record Watch(Window Window, Fraction Counted, Instant AccruedTo, Seq<Pool> Pools)
{
    /// <summary>Whether its firing has been announced.</summary>
    public bool Fired { get; init; }

    /// <summary>When it is next looked at.</summary>
    public Instant? WakeAt { get; init; }

    public bool IsAbove(Policy policy) => Counted.Floor > policy.Threshold;
}
