namespace Headroom.Simulation.Tests.Model;

internal static class UsageRules
{
    public static Outcome Record(this World world, Scope scope, UsageRequest request, bool dryRun)
    {
        var enforce = request.Enforce != false;
        if (enforce && (request.Time is not null || request.Resources.Values.Any(amount => amount.ToDecimal() < 0)))
        {
            return Outcome.Invalid;
        }

        var isKnown = scope.Receipts.TryGetValue(request.Id, out var first);
        if (isKnown && ClaimRules.SameContent(first.Request, request) && first.Request.Time == request.Time)
        {
            return new(200, new UsageReply(request.Id, scope.Path, request.Resources, true, []) { Cost = first.Cost });
        }

        var isFar = request.Time < world.Now.AddDays(-35) || request.Time > world.Now.AddMinutes(5);
        if ((isFar || world.IsMalformed(request) ? Outcome.Invalid : isKnown ? Outcome.Conflict : world.Unregistered(request)) is { } fault)
        {
            return fault;
        }

        var entries = EntriesOf(world, scope, request, request.Time ?? world.Now);
        if (entries.Exists(entry => TakesBackTooMuch(world, entry)))
        {
            return Outcome.Conflict;
        }

        entries.AddRange(world.CountUsage(entries));
        var (refusal, warnings) = enforce ? world.Judge(scope.Organization, world.Entries(), [], entries) : (null, []);
        refusal ??= enforce ? world.RefuseUnpaid(scope.Organization, entries) ?? world.RefuseBlocked(scope.Upward, "block-new") : null;
        var cost = Ratio.Sum(entries.Select(entry => world.CostOf(entry) ?? 0)).Floor;
        if (refusal is null && !dryRun)
        {
            scope.Receipts[request.Id] = (request, world.Now, cost);
            Store(world, entries, request.Time < world.Now ? request.Time.Value : world.Now);
        }

        return refusal ?? new(dryRun ? 200 : 201, new UsageReply(request.Id, scope.Path, request.Resources, false, warnings) { Cost = cost });
    }

    public static Outcome Settle(this World world, Scope scope, string id, Amounts real)
    {
        var (claim, since) = (world.Find(scope, id), world.Now.AddDays(-35));
        var hold = claim is null ? scope.EndedHolds.GetValueOrDefault(id) : new(world.Now, claim.Content, null, claim.HeldSince ?? world.Now);
        hold = hold?.Time < since ? null : hold;
        var earlier = scope.Settlements.FindLast(each => each.Id == id && each.Hold.Time >= since
            && ClaimRules.SameContent(new() { Resources = each.Hold.Settled! }, new() { Resources = real })).Hold;
        if (earlier is null && (hold is null || claim?.Phase == "pending"))
        {
            return claim is null ? Outcome.NotFound : Outcome.Conflict;
        }

        if (hold is not { Settled: null })
        {
            return new(200, new UsageReply(id, scope.Path, (earlier ?? hold)!.Settled!, true, []) { Cost = (earlier ?? hold)!.Cost });
        }

        if (earlier is null)
        {
            var offering = world.Offerings.ContainsKey(hold.Content.Offering ?? "") ? hold.Content.Offering : null;
            var entries = EntriesOf(world, scope, hold.Content with { Resources = real, Offering = offering }, world.Now);
            var cost = Store(world, [.. entries, .. world.CountUsage(entries)], hold.Started);
            scope.Settlements.Add((id, hold with { Time = world.Now, Settled = real, Cost = cost }));
        }

        if (claim is not null || earlier is null)
        {
            world.Release(scope, id);
        }

        scope.EndedHolds[id] = earlier ?? scope.Settlements[^1].Hold;
        return new(200, new UsageReply(id, scope.Path, real, earlier is not null, []) { Cost = scope.EndedHolds[id].Cost });
    }

    private static bool TakesBackTooMuch(World world, Entry correction) =>
        correction.Amount < 0 && world.GaugesCounting(correction).Any(gauge => gauge.Sum([.. world.Usage, correction]) < 0);

    private static decimal Store(World world, List<Entry> entries, DateTimeOffset paidAt)
    {
        var costs = entries.ConvertAll(entry => world.ChargeUsage(entry, paidAt));
        world.Usage.AddRange(entries);
        return Ratio.Sum(costs).Floor;
    }

    private static List<Entry> EntriesOf(World world, Scope scope, ClaimContent content, DateTimeOffset time) =>
        [.. world.EntriesOf(scope, content).Select(entry => entry with { UsedAt = time })];
}
