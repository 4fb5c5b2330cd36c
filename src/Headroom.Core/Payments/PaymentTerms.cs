using Headroom.Core.Billing;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Payments;

/// <summary>Switches collection and top-up on and off.</summary>
public static class PaymentTerms
{
    /// <summary>Changes an account's terms. What asks for a charge that the provider can't make is refused.</summary>
    public static void Put(Account account, AccountTerms terms)
    {
        var (organization, old) = (account.Organization, account.Terms);
        if (terms.Collect && !old.Collect)
        {
            RequireCharger(account, "collect");
        }

        if (terms.TopUp is { } topUp && topUp != old.TopUp)
        {
            Check(account, topUp);
            Currencies.Remember(organization.Platform);

            // The hour after a decline stands, so that changing the terms is no way to try cards quickly.
            PaymentState.Change(organization, state => state with { Declines = 0, StoppedInMonth = 0 });
        }

        account.Put(terms with { UsesAutomaticPayments = old.UsesAutomaticPayments || terms.Collect || terms.TopUp is not null });
    }

    private static void Check(Account account, TopUpTerms terms)
    {
        const string Amount = "topUp.amount";
        Invalid.ThrowIf(!terms.Amount.IsPositive, Amount, "must be above zero");
        Invalid.ThrowIf(terms.MonthlyMax < terms.Amount, "topUp.monthlyMax", $"must be at least the amount, {terms.Amount}");

        var currency = account.Organization.Settings.Currency;
        var limits = RequireCharger(account, "topUp").LimitsIn(currency);
        Invalid.ThrowIf(terms.Amount < limits.Least, Amount, $"must be at least {limits.Least} {currency}, the smallest charge");
        Invalid.ThrowIf(terms.Amount > limits.Most, Amount, $"can be at most {limits.Most} {currency}");
        Invalid.ThrowIf(limits.PartOf(terms.Amount) != terms.Amount, Amount, $"must be a multiple of {limits.Step} {currency}");
    }

    private static ICharger RequireCharger(Account account, string field)
    {
        var refusal = Refusal.Conflict($"{field} needs a billing provider that can charge a saved card, and this server has none.");
        return PaymentRecords.ChargerOf(account.Organization) ?? throw (refusal with { Field = field }).AsException();
    }
}
