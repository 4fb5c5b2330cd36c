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
            + $"until {claim.ExpiresAt:u} reserving {Of(claim.Cost ?? 0)} {Of(claim.Warnings)}",
        UsageReply usage => $"{(usage.Duplicate ? "duplicate" : "recorded")} {Of(usage.Resources)} for {Of(usage.Cost ?? 0)} {Of(usage.Warnings)}",
        ReconcileReply done => $"added {string.Join(',', done.Added)} changed {string.Join(',', done.Changed)} removed {string.Join(',', done.Removed)}",
        SubscriptionReply held =>
            $"{held.Status} {held.Plan} {Sorted(held.Addons)} {held.Anchor:u} period {held.PeriodStart:u} {held.PeriodEnd:u} suspended {held.SuspendedAt:u} "
            + $"trial {held.TrialEndsAt:u}",
        FeatureReply feature => $"{feature.Enabled}",
        BalanceReply money => $"balance {Of(money.Balance)} held {Of(money.Held)} available {Of(money.Available)} locked {money.Locked}",
        CreditReply credit => $"{credit.Id} has {Of(credit.Remaining)} of {Of(credit.Amount)}",
        StatementReply bill =>
            $"{Of(bill.OpeningBalance)} + {Of(bill.Credits)} - {Of(bill.Lapses)} - {Of(bill.Total)} = {Of(bill.ClosingBalance)} {Sorted(ByResource(bill))}"
            + string.Concat(bill.Lines.SelectMany(Miscalculations)),
        StandingReply standing => $"locked {standing.Locked} {Sorted(standing.Policies.Select(Of))}",
        PolicyStanding policy => $"{policy.Scope} {policy.Name} at {Of(policy.Value)} fired {policy.Fired} until {policy.ResetsAt:u}",
        Page<CreditReply> credits => Sorted(credits.Items.Where(credit => !IsPlanCredit(credit)).Select(Of))
            + $" and {Of((Quantity)credits.Items.Where(IsPlanCredit).Sum(credit => credit.Remaining.ToDecimal()))} of plan credit",
        Page<AlertRow> alerts => $"{alerts.Items.Count} alerts",
        Page<ClaimReply> claims => Lines(claims.Items.Select(Of)),
        Page<QuotaRow> quotas => Lines(quotas.Items.Select(Of).Order()),
        QuotaRow row =>
            $"{row.Resource} [{Of(row.Selector)}] limit {Of(row.Limit)} used {Of(row.Used)} held {Of(row.Held)} available {Of(row.Available)} {row.ResetsAt:u} "
            + $"included {Of(row.Included)} reserved {Of(row.Reserved ?? 0)} each {Sorted((row.PerLimits ?? []).Select(Of))}",
        PerLimit each => $"{Sorted(each.Per)} [{Of(each.Selector)}] {Of(each.Limit)}",
        IReadOnlyList<LimitViolation> violations => string.Concat(NearestFirst(violations)),
        LimitViolation over => $"{over.Resource} [{Of(over.Selector)}] {Of(over.Used)}+{Of(over.Reserved ?? 0)}+{Of(over.Requested)}>{Of(over.Limit)}",
        Amounts amounts => Sorted(amounts.Select(each => $"{each.Key}={Of(each.Value)}")),
        Quantity { IsUnlimited: false } amount => amount.ToDecimal().ToString("0.#########", CultureInfo.InvariantCulture),
        Quantity => "unlimited",
        LabelSelector selector => Term.Show(Term.Of(selector)),
        _ => "",
    };

    private static bool IsPlanCredit(CreditReply credit) => credit.Id.StartsWith("plan:", StringComparison.Ordinal);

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

    // The model's lines have no parts, so anything that a customer could not check by hand shows as a difference.
    private static IEnumerable<string> Miscalculations(StatementRow line)
    {
        static decimal Number(Quantity? value) => value?.ToDecimal() ?? 0;
        if (line.Parts is { } parts && parts.Sum(part => part.Cost.ToDecimal()) != line.Cost.ToDecimal())
        {
            yield return $" but the parts of {line.Resource} do not add up";
        }

        foreach (var part in (line.Parts ?? []).Where(part => part is { Kind: not "other", Per: not "month" }))
        {
            // A statement may hold a tier's flat fee, or a package's price, any whole number of times.
            var (byAmount, fee) = part.Kind == "package"
                ? (0, Number(part.Price))
                : (Number(part.Quantity) * Number(part.Price) / (part.Unit?.ToDecimal() ?? 1), Number(part.Flat));
            var rest = part.Cost.ToDecimal() - byAmount;
            if (Math.Abs(rest - (fee == 0 ? 0 : Math.Round(rest / fee) * fee)) > 0.00000001m)
            {
                yield return $" but {part} leaves {rest} unexplained";
            }
        }
    }

    private static string Sorted<T>(IEnumerable<T> items) => $"{{{string.Join("; ", items.Select(item => $"{item}").Order())}}}";

    private static string Lines(IEnumerable<string> lines) => string.Concat(lines.Select(line => $"\n      {line}"));
}
