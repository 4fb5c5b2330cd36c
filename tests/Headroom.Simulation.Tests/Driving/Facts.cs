using System.Globalization;

namespace Headroom.Simulation.Tests.Driving;

/// <summary>An answer as text, without its prose and whatever order the contract leaves open. Engine and model must give the same.</summary>
internal static class Facts
{
    public static string Of(int status, object? body) => $"{status} {Of(body)}".TrimEnd();

    private static string Of(object? body) => body switch
    {
        Problem problem => $"{problem.Code} {problem.RetryAfterSeconds} {Of(problem.Violations ?? [])}",
        ClaimReply claim =>
            $"{claim.Phase} {claim.Id} in {claim.Scope} {Of(claim.Resources)} {Sorted(claim.Labels)} on {claim.Offering} by {claim.Owner} "
            + $"until {claim.ExpiresAt:u} {Of(claim.Warnings)}",
        UsageReply usage => $"{(usage.Duplicate ? "duplicate" : "recorded")} {Of(usage.Resources)} {Of(usage.Warnings)}",
        ReconcileReply done => $"added {string.Join(',', done.Added)} changed {string.Join(',', done.Changed)} removed {string.Join(',', done.Removed)}",
        SubscriptionReply held =>
            $"{held.Status} {held.Plan} {Sorted(held.Addons)} {held.Anchor:u} period {held.PeriodStart:u} {held.PeriodEnd:u} suspended {held.SuspendedAt:u}",
        FeatureReply feature => $"{feature.Enabled}",
        BalanceReply money => $"balance {Of(money.Balance)} held {Of(money.Held)} available {Of(money.Available)} locked {money.Locked}",
        CreditReply credit => $"{credit.Id} has {Of(credit.Remaining)} of {Of(credit.Amount)}",
        StatementReply bill =>
            $"{Of(bill.OpeningBalance)} + {Of(bill.Credits)} - {Of(bill.Lapses)} - {Of(bill.Total)} = {Of(bill.ClosingBalance)} {Sorted(ByResource(bill))}",
        StandingReply standing => $"locked {standing.Locked} {Sorted(standing.Policies.Select(Of))}",
        PolicyStanding policy => $"{policy.Scope} {policy.Name} at {Of(policy.Value)} fired {policy.Fired} until {policy.ResetsAt:u}",
        Page<CreditReply> credits => Sorted(credits.Items.Select(Of)),
        Page<AlertRow> alerts => $"{alerts.Items.Count} alerts",
        Page<ClaimReply> claims => Lines(claims.Items.Select(Of)),
        Page<QuotaRow> quotas => Lines(quotas.Items.Select(Of).Order()),
        QuotaRow row =>
            $"{row.Resource} [{Of(row.Selector)}] limit {Of(row.Limit)} used {Of(row.Used)} held {Of(row.Held)} available {Of(row.Available)} {row.ResetsAt:u}",
        IReadOnlyList<LimitViolation> violations => string.Concat(NearestFirst(violations)),
        LimitViolation over => $"{over.Resource} [{Of(over.Selector)}] {Of(over.Used)}+{Of(over.Requested)}>{Of(over.Limit)}",
        Amounts amounts => Sorted(amounts.Select(each => $"{each.Key}={Of(each.Value)}")),
        Quantity { IsUnlimited: false } amount => amount.ToDecimal().ToString("0.#########", CultureInfo.InvariantCulture),
        Quantity => "unlimited",
        LabelSelector selector => Term.Show(Term.Of(selector)),
        _ => "",
    };

    // Places keep their order; the limits of one place have none.
    private static IEnumerable<string> NearestFirst(IReadOnlyList<LimitViolation> violations) => violations
        .GroupBy(each => (each.Scope, each.Offering))
        .Select(place => $"{place.Key}{Sorted(place.Select(Of))}");

    // However a statement is broken down, its lines must add up to the same.
    private static IEnumerable<string> ByResource(StatementReply statement) =>
        from line in statement.Lines
        group line by line.Resource into lines
        let quantity = lines.Sum(line => line.Quantity.ToDecimal())
        let cost = lines.Sum(line => line.Cost.ToDecimal())
        where quantity != 0 || cost != 0
        select $"{Of((Quantity)quantity)} {lines.Key} for {Of((Quantity)cost)}";

    private static string Sorted<T>(IEnumerable<T> items) => $"{{{string.Join("; ", items.Select(item => $"{item}").Order())}}}";

    private static string Lines(IEnumerable<string> lines) => string.Concat(lines.Select(line => $"\n      {line}"));
}
