using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Verification;

/// <summary>
/// An account as it should be. Its priced amounts and its funds can be set from the claims and the ledger. A difference in what was
/// charged is only reported: who owes what is for a person to decide.
/// </summary>
internal sealed class AccountCount(Inspection inspection, Organization organization)
{
    private Seq<PricedAmount> priced;

    private Account Account => organization.Account;

    public void Add(Claim claim) => priced = priced.With(organization.Pricing, claim, 1);

    /// <summary>Compares the account, once every claim has been added.</summary>
    public void Check()
    {
        CheckPriced();
        CheckLedger();
        CheckCharges();
        CheckTiers();
    }

    private void CheckPriced()
    {
        var stored = Account.Accrual.Priced;
        var repairs = false;
        foreach (var key in stored.Concat(priced).DistinctBy(each => (each.Resource, each.Class, each.Offering)))
        {
            var resource = key.Resource;
            PricedAmount? In(Seq<PricedAmount> all) => all.FirstOrDefault(key.HasPriceOf);
            repairs |= inspection.ShouldRepair(Of("priced", In(stored)?.Granted ?? default, In(priced)?.Granted ?? default, resource));
            repairs |= inspection.ShouldRepair(Of("reserved", In(stored)?.Held ?? default, In(priced)?.Held ?? default, resource));
            repairs |= In(stored)?.Quoted != In(priced)?.Quoted
                && inspection.ShouldRepair(Of("quoted", In(stored)?.Quoted ?? default, In(priced)?.Quoted ?? default, resource));
        }

        if (repairs)
        {
            Account.Store(Account.Accrual with { Priced = priced });
        }
    }

    private void CheckLedger()
    {
        var (funds, posted, state) = (Money.Zero, Money.Zero, Account.ReadState());
        foreach (var (_, entry) in Ledger.Read(Account))
        {
            (funds, posted) = entry.Kind == EntryKind.Charge ? (funds, posted - entry.Amount) : (funds + entry.Amount, posted);
        }

        inspection.Report(Of("posted", state.Posted.Total(), posted));
        inspection.Report(Of("unspent", state.Lots.Aggregate(-state.Debt, (sum, lot) => sum + lot.Left), funds - posted));
        if (inspection.ShouldRepair(Of("funds", Account.Accrual.Funds, funds)))
        {
            Account.Store(Account.Accrual with { Funds = funds });
        }
    }

    private void CheckCharges()
    {
        var stored = Account.Accrual.Charged;
        Fraction CostOf(Charge charge) => charge.Within(Window.Always, organization.Pricing).Money;
        var charges = organization.HasTariffs ? Charging.ScanSince(organization.Root, Times.Earliest) : [];
        var counted = charges
            .AggregateBy(charge => charge.Resource, default(Fraction), (sum, charge) => sum + CostOf(charge))
            .ToDictionary();
        foreach (var resource in stored.Keys.Union(counted.Keys))
        {
            inspection.Report(Of("charged", stored[resource].Money.Floor, counted.GetValueOrDefault(resource).Floor, resource));
        }
    }

    // Only the present period's totals are compared. Counting them again is what repairs them.
    private void CheckTiers()
    {
        foreach (var resource in organization.Catalog.Resources.Values.Where(resource => resource.IsMetered))
        {
            if (TierCounter.Load(organization, resource.Name, organization.Now, dependsOnThem: false) is not { } tiers)
            {
                continue;
            }

            BucketSplits.AlignWith(organization.Root, resource, tiers.Totals.Period);
            var history = Buckets.Scan(organization.Root, resource, tiers.Totals.Period)
                .AggregateBy(each => organization.Pricing.ClassOf(resource.Name, each.Labels), Amount.Zero, (sum, each) => sum + each.Sum)
                .SelectMany(each => tiers.SelectorsOf(each.Key), (each, selector) => (Selector: selector, Sum: each.Value))
                .ToLookup(each => each.Selector, each => each.Sum);
            var repairs = false;
            foreach (var (selector, used) in tiers.List())
            {
                var counted = history[selector].Aggregate(Amount.Zero, (sum, each) => sum + each);
                repairs |= inspection.ShouldRepair(Of("tiered", used, counted, resource.Name) with { Selector = selector });
            }

            if (repairs)
            {
                tiers.Discard();
            }
        }
    }

    private Difference Of<T>(string figure, T stored, T counted, string? resource = null) =>
        new(organization.Name, null, figure, $"{stored}", $"{counted}") { Resource = resource };
}
