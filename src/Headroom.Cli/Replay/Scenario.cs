using Headroom.Cli.Histories;
using Headroom.Core.Calendar;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Operations;
using Headroom.Engine.Plans;
using NodaTime;

namespace Headroom.Cli.Replay;

/// <summary>One set of definitions, and the plans that customers are on in it.</summary>
internal sealed class Scenario
{
    public Scenario(ReplayLimits limits, PlanHistory? plans)
    {
        (Limits, Plans) = (limits, plans);
        RequireDefined<PlanDefinition>("plan", row => row.Plan is null ? [] : [row.Plan]);
        RequireDefined<AddonDefinition>("add-on", row => row.Addons.Select(addon => addon.Id));
    }

    public ReplayLimits Limits { get; }

    public PlanHistory? Plans { get; }

    public Operation Subscribe(TimedPlan change) => change.Row is { Plan: { } plan } row
        ? SubscriptionOperations.Put(row.Organization.Text, new()
        {
            Plan = plan,
            Status = row.Status.Word(),
            Addons = row.Addons,
            Anchor = change.Anchor?.ToDateTimeOffset(),
            TrialEndsAt = change.Time > row.Start ? TrialEnd(row, change.Time)?.ToDateTimeOffset() : null,
        })
        : SubscriptionOperations.Delete(change.Organization.Text);

    /// <summary>A customer that was left out, or spelled in another way, would be billed wrongly without a word.</summary>
    public IEnumerable<string> Oversights(IEnumerable<HistoryRow> rows)
    {
        var listed = Plans?.Rows.Select(row => row.Organization) ?? [];
        var unlisted = rows.Select(row => row.Scope).Distinct().Select(scope => ScopeTree.Lineage(scope).First()).Except(listed).ToList();
        if (Plans is not null && unlisted is [var first, ..])
        {
            yield return $"{Plans.Name} has no row for {Figures.Count(unlisted.Count, "organization")} of the history, such as {first}. "
                + "An organization without a row is on the default plan.";
        }

        var defaults = Limits.OfKind<PlanDefinition>().Where(plan => plan.Default == true).Select(plan => plan.Name);
        if (Plans is null && Limits.OfKind<TariffDefinition>().SelectMany(tariff => tariff.Plans ?? []).Except(defaults).Any())
        {
            yield return "Some tariffs are for plans that no customer is on. Say which plan each customer is on with --plans.";
        }
    }

    /// <summary>A label that is spelled in another way than in the tariffs would make its rows free without a word.</summary>
    public IEnumerable<string> UnpricedRows(IEnumerable<HistoryRow> rows)
    {
        foreach (var tariffs in Limits.OfKind<TariffDefinition>().GroupBy(tariff => tariff.Resource))
        {
            var selectors = tariffs.Select(tariff => Selectors.Read(tariff.Selector, "selector")).Distinct().ToList();
            var unpriced = (
                from row in rows
                where row.Content.Resources.ContainsKey(tariffs.Key)
                group row by Map<string>.From(row.Content.Labels ?? new Dictionary<string, string>()) into alike
                where selectors.TrueForAll(selector => selector?.Matches(alike.Key) == false)
                select alike).ToList();
            if (unpriced is [var first, ..])
            {
                var labels = string.Join(", ", first.Key.Select(label => $"{label.Key}={Names.Quote(label.Value)}").DefaultIfEmpty("none"));
                yield return $"No tariff of {tariffs.Key} selects {Figures.Count(unpriced.Sum(alike => alike.Count()), "row")}, so that "
                    + $"use is free. The first is line {first.First().Line}, whose labels are: {labels}.";
            }
        }
    }

    // A trial that began before the replay has only the rest of its days.
    private Instant? TrialEnd(PlanRow row, Instant now)
    {
        var plan = Limits.OfKind<PlanDefinition>().First(each => each.Name == row.Plan);
        var end = row.Status == SubscriptionStatus.Trialing && plan.TrialDays is { } days ? row.Start + Duration.FromDays(days) : null;
        return end <= now
            ? throw new CommandException(
                $"{Plans!.Name}: line {row.Line}: this trial ends at {end.Value.Show()}, before the history. "
                + "Add a row for what followed it.")
            : end;
    }

    private void RequireDefined<T>(string kind, Func<PlanRow, IEnumerable<string>> named)
        where T : Definition
    {
        var defined = Limits.OfKind<T>().Select(definition => definition.Name).ToList();
        foreach (var row in Plans?.Rows ?? [])
        {
            if (named(row).FirstOrDefault(name => !defined.Contains(name)) is { } unknown)
            {
                var known = defined.Count == 0 ? "none" : string.Join(", ", defined);
                throw new CommandException(
                    $"{Plans!.Name}: line {row.Line}: the definitions have no {kind} {Names.Quote(unknown)}. They have {known}.");
            }
        }
    }
}
