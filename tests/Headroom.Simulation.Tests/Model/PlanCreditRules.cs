namespace Headroom.Simulation.Tests.Model;

/// <summary>A billing period, and how much plan credit has been given in it.</summary>
internal sealed record CreditPeriod(Span Span, decimal Given);

/// <summary>Plan credit in billing periods that are never redrawn. The properties say what must hold when they are.</summary>
internal static class PlanCreditRules
{
    /// <summary>Renews an organization's plan credit if its billing period has ended, and adds what the present one still lacks.</summary>
    public static void GivePlanCredit(this World world, Scope organization)
    {
        var credits = CreditsOf(world, organization.Subscription);
        var amount = organization.Subscription?.OnFloor == true ? 0 : credits.Sum(each => each.Credit.Amount.ToDecimal() * each.Times);
        var (account, running, period) = (organization.Account, organization.CreditPeriod, world.PeriodOf(organization, "billing")!.Value);
        if (running is not null && running.Span != period)
        {
            var carryUpTo = credits.Sum(each => (each.Credit.CarryUpTo?.ToDecimal() ?? 0) * each.Times);
            world.Reach("plan credit that partly carries over", account.PlanCredit > carryUpTo && carryUpTo > 0);
            account.AddPlanCredit(amount, carryUpTo, world.Now);
            organization.CreditPeriod = new(period, amount);
        }
        else if (amount > (running?.Given ?? 0))
        {
            world.Reach("plan credit that is topped up", running?.Given > 0);
            account.AddPlanCredit(amount - (running?.Given ?? 0), carryUpTo: null, world.Now);
            organization.CreditPeriod = new(period, amount);
        }
    }

    private static List<(ProductCredit Credit, int Times)> CreditsOf(World world, Subscription? subscription)
    {
        var plan = subscription is null ? world.Plans.Values.SingleOrDefault(each => each.Default == true) : world.Plans[subscription.Plan];
        return
        [
            .. from product in (subscription?.Addons ?? []).Select(addon => (world.Addons[addon.Id].Credit, addon.Quantity)).Append((plan?.Credit, 1))
               where product.Item1 is not null
               select (product.Item1!, product.Item2),
        ];
    }
}
