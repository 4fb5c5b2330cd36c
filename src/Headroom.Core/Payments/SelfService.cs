using Headroom.Core.Definitions;
using Headroom.Core.Plans;
using Headroom.Core.Quotas;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Payments;

/// <summary>What a tenant may choose for itself.</summary>
public static class SelfService
{
    /// <summary>Refuses a plan or add-on that is not on offer. A tenant may keep what it already pays for.</summary>
    public static void CheckOffered(Organization organization, string plan, Map<int> addons, PaidSubscription? held, bool byOperator)
    {
        bool MayChoose(Product product) => product.IsOffered || (byOperator && !product.Disabled && product is not Plan { IsFloor: true });

        Subscriptions.Propose(organization, plan, addons);
        if (plan != held?.Plan && !MayChoose(organization.Catalog.Plans[plan]!))
        {
            throw (Refusal.Forbidden($"The plan {plan} is not on offer.") with { Field = "plan" }).AsException();
        }

        foreach (var (name, quantity) in addons)
        {
            if (quantity > (held?.Addons[name] ?? 0) && !MayChoose(organization.Catalog.Addons[name]!))
            {
                throw (Refusal.Forbidden($"The add-on {name} is not on offer.") with { Field = "addons" }).AsException();
            }
        }
    }

    /// <summary>
    /// The limits that a choice would lower below what is in use. A limit that is already exceeded counts only if it falls further;
    /// otherwise an organization that is over could never upgrade to a plan that it is still over.
    /// </summary>
    public static Seq<Violation> Shortfall(Organization organization, string plan, Map<int> addons)
    {
        var already = QuotaView.ScanOverflows(organization.Root).ToList();
        bool IsNoWorse(Violation over) =>
            already.Exists(old => old.Resource == over.Resource && old.Selector == over.Selector && !over.Limit.IsBelow(old.Limit));

        return Subscriptions.Overflow(organization, plan, WithAssigned(organization, addons)).Where(over => !IsNoWorse(over)).ToSeq();
    }

    public static void CheckFits(Organization organization, string plan, Map<int> addons)
    {
        if (Shortfall(organization, plan, addons) is { Count: > 0 } over)
        {
            string Describe(Violation violation)
            {
                var unit = organization.Catalog.Resource(violation.Resource).Unit;
                return $"{violation.Resource} ({Units.Show(violation.Used, unit)} used, {Units.Show(violation.Limit, unit)} allowed)";
            }

            var limits = string.Join("; ", over.Take(5).Select(Describe));
            var detail = $"{organization.Name} would be over its limits: {limits}. Choose a larger plan, or confirm the change.";
            throw (Refusal.Conflict(detail) with { Field = "confirm", Violations = over }).AsException();
        }
    }

    /// <summary>Adds to what was bought the add-ons that an operator assigned, which the provider never sold.</summary>
    internal static Map<int> WithAssigned(Organization organization, Map<int> bought)
    {
        var sold = Payers.Find(organization)?.Subscription?.Addons ?? Map<int>.Empty;
        return (organization.Subscription?.Addons ?? Map<int>.Empty)
            .Where(addon => !organization.Catalog.Addons[addon.Key]!.IsOffered && !sold.Has(addon.Key) && !bought.Has(addon.Key))
            .Aggregate(bought, (all, addon) => all.With(addon.Key, addon.Value));
    }
}
