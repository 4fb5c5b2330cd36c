using Headroom.Core.Definitions;
using Headroom.Core.Values;

namespace Headroom.Core.Limits;

public enum SourceKind
{
    Default,
    Plan,
    Overhead,
    Addon,
    Grant,
    Floor,
    Offering,
}

/// <summary>One term of a limit, for people who ask where it comes from.</summary>
public sealed record LimitSource(SourceKind Kind, string Name, GrantMode Mode, Limit Value);

/// <summary>
/// The limit with one key, at one node and time. <c>onExceed</c> and overage can lift <paramref name="Allowance"/>;
/// nothing lifts <paramref name="Cap"/> or the floor.
/// </summary>
public sealed record EffectiveLimit(LimitKey Key, Limit Allowance, Limit Cap, Seq<LimitSource> Sources)
{
    /// <summary>Some values of this <c>per</c> limit have terms of their own. <see cref="NodeLimits.LimitFor"/> gives theirs.</summary>
    public bool HasExceptions { get; init; }

    public Limit Value => Limit.Min(Allowance, Cap);

    public bool IsFloor => Sources is [{ Kind: SourceKind.Floor }, ..];

    /// <summary>min(every cap, (the base, else unlimited) + every addition). There is at most one base.</summary>
    public static EffectiveLimit From(LimitKey key, Seq<LimitSource> sources)
    {
        var (basis, added, cap) = (Limit.Unlimited, Limit.Zero, Limit.Unlimited);
        foreach (var source in sources)
        {
            (basis, added, cap) = source.Mode switch
            {
                GrantMode.Base => (source.Value, added, cap),
                GrantMode.Add => (basis, added + source.Value, cap),
                _ => (basis, added, Limit.Min(cap, source.Value)),
            };
        }

        return new(key, basis + added, cap, sources);
    }
}
