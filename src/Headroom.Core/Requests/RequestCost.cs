using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Quotas;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Requests;

/// <summary>What is in use of the limit that a request is about, and what the increase would cost.</summary>
public static class RequestCost
{
    /// <summary>For a request that raises a <c>per</c> limit for every value, the fullest of them. Null for a feature.</summary>
    public static Quota? FindQuota(ScopeNode scope, RequestForMore request)
    {
        if (scope.Catalog.Resources[request.Key.Resource] is not { Type: not ResourceType.Feature } resource)
        {
            return null;
        }

        var rows = request.For.Count > 0
            ? QuotaView.Of(scope, resource, LabelsOf(request))
            : QuotaView.Scan(scope, resource, new(1, FullestFirst: true));
        return rows.FirstOrDefault(row => row.Limit.Key == request.Key);
    }

    /// <summary>
    /// How much more it costs to use all of the requested limit than all of the present one, at today's prices: in this period if the
    /// resource is metered, else in a month. Null if the resource has no price, or the increase has no bound.
    /// </summary>
    public static Money? OfIncrease(ScopeNode scope, RequestForMore request, Quota quota)
    {
        var (organization, resource) = (scope.Organization, quota.Resource);
        var isForEveryValue = request.Key.Per.Count > 0 && request.For.Count == 0;
        if (isForEveryValue || !organization.Pricing.Covers(resource.Name)
            || quota.Limit.Value.Less(quota.Count.Total).Amount is not { } room
            || request.Value.Less(quota.Count.Total).Amount is not { } requestedRoom)
        {
            return null;
        }

        Fraction CostOf(Amount more)
        {
            var hold = new Claim(Map<Amount>.Empty.With(resource.Name, more)) { Labels = LabelsOf(request), Phase = Phase.Held };
            return resource.IsMetered ? organization.Account.PriceOfHold(null, hold) : MonthOfAllocations(organization, hold);
        }

        return Money.Max(Money.Zero, (CostOf(requestedRoom) - CostOf(room)).Floor);
    }

    private static Fraction MonthOfAllocations(Organization organization, Claim added)
    {
        var month = Periods.Around(organization.Now, PeriodKind.Month, organization.Zone);
        var rate = organization.Account.Accrual.Priced.With(organization.Pricing, added, 1).Rate(organization.Pricing, organization.Now);
        return rate * (month.End.ToUnixTimeSeconds() - month.Start.ToUnixTimeSeconds());
    }

    // The labels that all use of the limit is known to have.
    private static Map<string> LabelsOf(RequestForMore request) => (request.Key.Selector?.Terms ?? [])
        .Where(term => term is { Operator: SelectorOperator.In, Values.Count: 1 })
        .Aggregate(request.For, (labels, term) => labels.With(term.Key, term.Values[0]));
}
