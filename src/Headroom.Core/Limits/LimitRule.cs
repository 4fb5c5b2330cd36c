namespace Headroom.Core.Limits;

/// <summary>One entry of a definition's <c>limits</c>.</summary>
public sealed record LimitRule(Slice Slice, Limit Value)
{
    /// <summary>For a definition that mentions a resource without limiting it, which still keeps that from being deleted.</summary>
    internal static LimitRule StandIn(string resource, Selector? selector = null) => new(new Slice(resource, selector), Limit.Unlimited);
}
