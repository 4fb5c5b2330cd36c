using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Billing;

/// <summary>Turns claims and usage into charges.</summary>
internal static class Charging
{
    /// <summary>An allocation is charged from when it is granted until it changes or ends.</summary>
    public static void ReplaceClaim(ScopeNode scope, string id, Claim? before, Claim? after)
    {
        var (account, catalog) = (scope.Organization.Account, scope.Catalog);
        var accrual = account.Accrual;
        var priced = accrual.Priced.With(catalog, before, -1).With(catalog, after, 1);
        if (priced != accrual.Priced)
        {
            account.Store(accrual with { Priced = priced });
        }

        foreach (var charge in before is null ? [] : Running(scope, id, before, scope.Now))
        {
            scope.Records.Append(Charge.Log, scope.Organization.Id, charge.WithCost(catalog, scope.Organization.Months));
        }
    }

    /// <summary>Charges usage. If it settles a hold, it is paid by the credit of the hold's start.</summary>
    public static void RecordUsage(ScopeNode scope, UsageEvent usage, Seq<PricedUsage> priced, Instant? holdStart)
    {
        var time = usage.Time ?? scope.Now;
        var (claim, creditTime) = (holdStart is null ? null : usage.Id, holdStart ?? Instant.Min(time, scope.Now));
        foreach (var (resource, priceClass, cost) in priced)
        {
            var account = scope.Organization.Account;
            if (cost.Money.Sign < 0 || CreditMatching.HasChangedSince(account, creditTime))
            {
                CreditMatching.PostInPlace(account, resource, cost, time, creditTime);
            }
            else if (usage.Time is not null && Ledger.IsApart(account, time))
            {
                Ledger.PostApart(account, resource, cost, time);
            }
            else
            {
                account.Charge(resource, cost);
            }

            var amount = usage.Resources[resource];
            var charge = new Charge(scope.Path, scope.Lineage, claim, usage.Offering, resource, priceClass, amount, time, To: null);
            scope.Records.Append(Charge.Log, scope.Organization.Id, charge with { Paid = cost.Money });
        }
    }

    /// <summary>Every charge of a subtree that may fall at or after a time, with the running claims counted until now.</summary>
    public static IEnumerable<Charge> ScanSince(ScopeNode scope, Instant time) => ScanLog(scope.Organization, time, null)
        .Select(row => row.Entry)
        .Where(charge => scope.Covers(charge.Lineage))
        .Concat(scope.ScanSubtree().SelectMany(node => node.ScanClaims().SelectMany(row => Running(node, row.Id, row.Claim, scope.Now))));

    /// <summary>
    /// An organization's finished charges that may fall at or after a time: those summed by the hour, then the single ones.
    /// </summary>
    public static IEnumerable<(string Cursor, Charge Entry)> ScanLog(Organization organization, Instant since, string? after)
    {
        // Only the cursor of a sum has a slash.
        var (prefix, isInLog) = (organization.Id + "/", after?.Contains('/', StringComparison.Ordinal) == false);
        var sums = new KeyRange(prefix + since.Key(), prefix + KeyRange.Last).After(after);
        return (isInLog ? [] : organization.Records.Scan(Charge.Hourly, sums))
            .Concat(organization.Records.Read(Charge.Log, organization.Id, new LogRange(since - Times.MaxLead, isInLog ? after : null)));
    }

    /// <summary>What a claim has run up since it was granted.</summary>
    public static IEnumerable<Charge> Running(ScopeNode scope, string? id, Claim claim, Instant until) =>
        claim.Phase != Phase.Granted || claim.Since.WholeSecond() >= until.WholeSecond()
            ? []
            : from each in claim.Resources
              let prices = scope.Catalog.Prices[each.Key]
              where prices is not null && !each.Value.IsZero
              let priceClass = prices.ClassOf(claim.Labels)
              select new Charge(scope.Path, scope.Lineage, id, claim.Offering, each.Key, priceClass, each.Value, claim.Since, until);
}
