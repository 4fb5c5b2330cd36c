namespace Headroom.Engine.Definitions;

public static class Kinds
{
    public static Kind<ResourceDefinition> Resource { get; } = new ResourceKind();

    public static Kind<OfferingDefinition> Offering { get; } = new OfferingKind();

    public static Kind<PlanDefinition> Plan { get; } = new PlanKind();

    public static Kind<AddonDefinition> Addon { get; } = new AddonKind();

    public static Kind<ScopeDefinition> Scope { get; } = new ScopeKind();

    public static Kind<GrantDefinition> Grant { get; } = new GrantKind();

    public static Kind<TariffDefinition> Tariff { get; } = new Billing.TariffKind();

    public static Kind<PolicyDefinition> Policy { get; } = new Policies.PolicyKind();

    public static Kind<ApprovalRuleDefinition> ApprovalRule { get; } = new Requests.ApprovalRuleKind();
}
