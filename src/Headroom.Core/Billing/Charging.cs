using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Prices;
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
        var (organization, account, pricing) = (scope.Organization, scope.Organization.Account, scope.Organization.Pricing);
        var accrual = account.Accrual;
        var priced = accrual.Priced.With(pricing, before, -1).With(pricing, after, 1);
        if (priced != accrual.Priced)
        {
            // The free part is the organization's, and changes with all that it holds.
            bool IsChanged(string resource) => before?.Resources.Has(resource) == true || after?.Resources.Has(resource) == true;
            foreach (var resource in priced.PartlyIncluded(pricing).Union(accrual.Priced.PartlyIncluded(pricing)).Where(IsChanged))
            {
                Log(organization, RunningIncluded(organization, resource, scope.Now).Select(charge => charge.WithCost(pricing)));
                accrual = accrual with { HeldSince = (accrual.HeldSince ?? Map<Instant>.Empty).With(resource, scope.Now) };
            }

            account.Store(accrual with { Priced = priced });
        }

        if (before is not null)
        {
            Log(organization, Running(scope, id, before, scope.Now).Select(charge => charge.WithCost(pricing)));
        }
    }

    /// <summary>Charges usage. If it settles a hold, it is paid by the credit of the hold's start.</summary>
    public static void RecordUsage(ScopeNode scope, UsageEvent usage, Seq<PricedUsage> priced, Instant? holdStart)
    {
        var time = usage.Time ?? scope.Now;
        var (claim, creditTime) = (holdStart is null ? null : usage.Id, holdStart ?? Instant.Min(time, scope.Now));
        foreach (var (resource, priceClass, cost, parts, tiers, isTiered) in priced)
        {
            var (account, amount) = (scope.Organization.Account, usage.Resources[resource]);
            tiers?.Record(priceClass, amount, isTiered ? parts.Total() : default, isTiered ? cost.Money : default);
            if (cost.IsZero)
            {
                continue;
            }

            UnbilledParts.Add(account, resource, parts);
            if (cost.Money.Sign < 0 || CreditMatching.HasChangedSince(account, creditTime))
            {
                CreditMatching.PostInPlace(account, resource, cost, time, creditTime);
            }
            else if (usage.Time is not null && Ledger.NeedsOwnEntry(account, time))
            {
                Ledger.PostSeparately(account, resource, cost, time);
            }
            else
            {
                account.Charge(resource, cost);
            }

            var charge = new Charge(scope.Path, scope.Lineage, claim, usage.Offering, resource, priceClass, amount, time, To: null);
            scope.Records.Append(Charge.Log, scope.Organization.Id, charge with { Paid = cost.Money, Parts = parts });
        }
    }

    /// <summary>Every charge of a subtree that may fall at or after a time, with the running claims counted until now.</summary>
    public static IEnumerable<Charge> ScanSince(ScopeNode scope, Instant time) => ScanLog(scope.Organization, time, null)
        .Select(row => row.Entry)
        .Where(charge => scope.Covers(charge.Lineage))
        .Concat(scope.ScanSubtree().SelectMany(node => node.ScanClaims().SelectMany(row => Running(node, row.Id, row.Claim, scope.Now))))
        .Concat(RunningIncluded(scope, scope.Now));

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
              where !each.Value.IsZero && scope.Organization.Pricing.Covers(each.Key)
              let priceClass = scope.Organization.Pricing.ClassOf(each.Key, claim.Labels)
              select new Charge(scope.Path, scope.Lineage, id, claim.Offering, each.Key, priceClass, each.Value, claim.Since, until);

    /// <summary>What has been free of an organization's allocations since it last changed them. A project has no free part.</summary>
    public static IEnumerable<Charge> RunningIncluded(ScopeNode scope, Instant until) =>
        scope is { Parent: null, Organization: { State.Accrual: { } accrual } organization }
            ? accrual.Priced.PartlyIncluded(organization.Pricing).SelectMany(resource => RunningIncluded(organization, resource, until))
            : [];

    private static IEnumerable<Charge> RunningIncluded(Organization organization, string resource, Instant until)
    {
        var accrual = organization.State.Accrual;
        var held = (accrual?.Priced ?? []).Where(each => each.Resource == resource && each.Granted.IsPositive).ToSeq();
        var since = Instant.Max(accrual?.HeldSince?[resource] ?? default, organization.Pricing.IncludesSince(resource)!.Value);
        return held.Count == 0 || since.WholeSecond() >= until.WholeSecond()
            ? []
            : [new(organization.Name, "", null, null, resource, default, default, since, until) { Included = held }];
    }

    private static void Log(Organization organization, IEnumerable<Charge> charges)
    {
        foreach (var charge in charges)
        {
            organization.Records.Append(Charge.Log, organization.Id, charge);
        }
    }
}
