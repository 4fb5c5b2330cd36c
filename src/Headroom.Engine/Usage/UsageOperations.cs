using Headroom.Core.Calendar;
using Headroom.Core.Counters;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Usage;
using Headroom.Core.Values;

namespace Headroom.Engine.Usage;

public static class UsageOperations
{
    public static Operation<UsageReply> Record(string scope, UsageRequest request, bool dryRun = false) =>
        new(Permission.Claim, (_, node) => Record(node!, request, dryRun))
        {
            Scope = scope,
            Action = dryRun ? null : "usage.record",
            IsQuickRead = dryRun,
            Subject = request?.Id,
            Reads = Receipt.Table,
            IsUsuallyNew = true,
            WouldNeed = (_, _) => request!.Resources.Values.Any(amount => amount.Text is ['-', ..]) ? Permission.Operate : Permission.Claim,
        };

    public static Operation<UsageReply> Settle(string scope, string id, SettleRequest request) =>
        new(Permission.Claim, (_, node) => Settle(node!, id, request))
        {
            Scope = scope,
            Action = "claim.settle",
            Subject = id,
            Reads = Claim.Table,
        };

    private static Reply<UsageReply> Settle(ScopeNode node, string id, SettleRequest request)
    {
        var (recorded, cost, duplicate) = Settlement.Settle(node, Names.WideId(id, "id"), Fields.Amounts(request.Resources));
        return Reply.Ok(new UsageReply(id, node.Path.Text, recorded.Show(), duplicate, []) { Cost = cost.Show() });
    }

    internal static Reply<UsageReply> Record(ScopeNode node, UsageRequest request, bool dryRun)
    {
        var usage = new UsageEvent(Names.WideId(request.Id, "id"), Fields.Amounts(request.Resources, mayBeNegative: true))
        {
            Labels = Labels.Parse(request.Labels),
            Offering = Fields.OptionalId(request.Offering, "offering"),
            Enforce = request.Enforce ?? true,
            Time = Times.From(request.Time, "time"),
        };
        var change = Metering.Load(node, usage);
        var verdict = Metering.Decide(change);
        if (verdict.Refusal is { } refusal)
        {
            return Verdicts.Refused<UsageReply>(refusal, usage.Resources, dryRun, change.Counters, node.Now);
        }

        var counters = usage.Enforce ? change.Counters ?? Metering.LoadCountersOfRepeat(node, usage) : null;
        var rateLimit = Verdicts.RateLimitOf(counters, isCounted: !change.IsDuplicate, node.Now);
        var stores = !dryRun && !change.IsDuplicate;
        if (stores)
        {
            change.Apply();
        }

        var warnings = Problems.Show(verdict.Warnings, node.Platform.Caller, node.Catalog);
        var reply = new UsageReply(usage.Id, node.Path.Text, usage.Resources.Show(), change.IsDuplicate, warnings)
        {
            Cost = change.Cost.Show(),
            RateLimit = rateLimit,
        };
        return new(stores ? 201 : 200, reply)
        {
            Warnings = warnings,
            RateLimit = rateLimit,
            Decision = stores ? (Verdicts.Outcome(verdict), usage.Resources) : null,
        };
    }
}
