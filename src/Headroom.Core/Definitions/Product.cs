using Headroom.Core.Values;

namespace Headroom.Core.Definitions;

/// <summary>Credit that comes with each billing period. At the next, what is left above <paramref name="CarryUpTo"/> lapses.</summary>
public sealed record RenewingCredit(Money Amount, Money CarryUpTo);

/// <summary>What plans and add-ons have in common: limits at a price, and how they are offered.</summary>
public abstract record Product(string Name)
{
    public Seq<LimitRule> Limits { get; init; }

    public Money? Price { get; init; }

    public RenewingCredit? Credit { get; init; }

    public string? DisplayName { get; init; }

    public string? Description { get; init; }

    /// <summary>Only an operator can assign it.</summary>
    public bool OperatorOnly { get; init; }

    public bool Disabled { get; init; }

    /// <summary>What payment providers call it, under keys of their own.</summary>
    public Map<string> Providers { get; init; } = Map<string>.Empty;

    /// <summary>A tenant may choose it for itself.</summary>
    public virtual bool IsOffered => !OperatorOnly && !Disabled;
}

public sealed record Addon(string Name) : Product(Name);
