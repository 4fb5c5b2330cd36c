namespace Headroom.Core.Billing;

/// <summary>
/// Something that was priced: usage at <paramref name="From"/>, or an allocation from then until <paramref name="To"/>.
/// Statements are worked out from these and from the claims that still run.
/// </summary>
public sealed record Charge(ScopePath Scope, string Lineage, string? Claim, string? Offering, string Resource, string Class, Amount Amount, Instant From, Instant? To)
{
    /// <summary>What usage was charged. It is kept, since a tariff may yet change at or before the usage's time.</summary>
    public Fraction Paid { get; init; }

    /// <summary>The part of its cost that falls in a window.</summary>
    public Cost Within(Window window, Catalog catalog, Months months) => To is { } end
        ? catalog.Prices[Resource]!.OfAllocation(Class, Amount, Instant.Max(From, window.Start), Instant.Min(end, window.End), months)
        : window.Contains(From) ? new(Paid, Fraction.Of(Amount.Nanos, 1)) : default;

    internal static Charge? Fold(Charge last, Charge next) =>
        next.To is null && next == last with { Amount = next.Amount, Paid = next.Paid }
            ? last with { Amount = last.Amount + next.Amount, Paid = last.Paid + next.Paid }
            : null;
}

/// <summary>Turns claims and usage into charges.</summary>
internal static class Charging
{
    /// <summary>Called before the claim's row changes. An allocation is charged from when it is granted until it changes or ends.</summary>
    public static void Replace(ScopeNode scope, string id, Claim? before, Claim? after)
    {
        var catalog = scope.Catalog;
        if (catalog.Prices.Count == 0 || (before is not null && after is not null && before.Phase == after.Phase && before.HoldsSameAs(after)))
        {
            return;
        }

        var account = scope.Organization.Account;
        var accrual = account.Accrual;
        var pools = accrual.Pools.With(catalog, before, -1).With(catalog, after, 1);
        if (pools != accrual.Pools)
        {
            account.Accrual = accrual with { Pools = pools };
        }

        foreach (var charge in before is null ? [] : Running(scope, id, before))
        {
            scope.Records.Append(Tables.Charges, scope.Organization.Id, charge);
        }

        Watches.Replace(scope, before, after);
    }

    public static void Record(ScopeNode scope, UsageEvent usage, string? claim)
    {
        var (account, time) = (scope.Organization.Account, usage.Time ?? scope.Now);
        Fraction total = default;
        foreach (var (resource, priceClass, cost) in scope.Catalog.Prices.Count == 0 ? [] : Price(scope.Catalog, usage, time))
        {
            // Usage that states its time gets a ledger entry of its own, for that time. So does a correction: netted against
            // charges that happened not to be posted yet, it would go back to other credit than otherwise.
            var dated = usage.Time is not null || cost.Money.Sign < 0;
            if (dated)
            {
                Ledger.Post(account);
            }

            var accrual = account.Accrual;
            account.Accrual = accrual with { Charged = accrual.Charged.With(resource, accrual.Charged[resource] + cost) };
            scope.Records.Append(
                Tables.Charges, scope.Organization.Id, new Charge(scope.Path, scope.Lineage, claim, usage.Offering, resource, priceClass, usage.Resources[resource], time, null) { Paid = cost.Money });
            total += cost.Money;
            if (dated)
            {
                Ledger.Post(account, time);
            }
        }

        Watches.Record(scope, usage, time, total);
    }

    public static IEnumerable<(string Resource, string Class, Cost Cost)> Price(Catalog catalog, UsageEvent usage, Instant time) =>
        from each in usage.Resources
        let prices = catalog.Prices[each.Key]
        where prices is not null
        let priceClass = prices.ClassOf(usage.Labels)
        let cost = prices.OfUsage(priceClass, each.Value, time)
        where !cost.IsZero
        select (each.Key, priceClass, cost);

    /// <summary>Every charge of a subtree that may fall at or after a time, with the running claims counted until now.</summary>
    public static IEnumerable<Charge> Since(ScopeNode scope, Instant time) => scope.Records
        .Read(Tables.Charges, scope.Organization.Id, new LogRange(time - Metering.MaxLead))
        .Select(row => row.Entry)
        .Where(charge => scope.Covers(charge.Lineage))
        .Concat(scope.Subtree().SelectMany(node => node.Claims().SelectMany(row => Running(node, row.Id, row.Claim))));

    /// <summary>Sums an organization's claims afresh if tariffs now tell apart what was one pool. Claims have not changed since they did.</summary>
    public static void Reshape(Organization organization)
    {
        var catalog = organization.Catalog;
        if (organization.Head.PriceShape == catalog.PriceShape)
        {
            return;
        }

        organization.Head = organization.Head with { PriceShape = catalog.PriceShape };
        var pools = Pools.Of(catalog, organization.Root.AllClaims());
        if (organization.Head.Accrual is { } accrual)
        {
            organization.Account.Accrual = accrual with { Pools = pools };
        }
        else if (pools.Count > 0)
        {
            var priced = pools.SelectMany(pool => catalog.Prices[pool.Resource]!.Versions, (_, tariff) => tariff.ValidFrom).Append(catalog.ChangedAt).Min();
            organization.Account.Accrual = new(priced.WholeSecond(), pools, Map<Cost>.Empty);
        }

        foreach (var node in Watches.Watched(organization))
        {
            Watches.Reshape(node);
        }
    }

    private static IEnumerable<Charge> Running(ScopeNode scope, string id, Claim claim) =>
        claim.Phase != Phase.Granted || claim.Since.WholeSecond() >= scope.Now.WholeSecond()
            ? []
            : from each in claim.Resources
              let prices = scope.Catalog.Prices[each.Key]
              where prices is not null && !each.Value.IsZero
              select new Charge(scope.Path, scope.Lineage, id, claim.Offering, each.Key, prices.ClassOf(claim.Labels), each.Value, claim.Since, scope.Now);
}
