namespace Headroom.Simulation.Tests.Model;

internal static class UsageRules
{
    public static Outcome Record(this World world, Scope scope, UsageRequest request, bool dryRun)
    {
        var enforce = request.Enforce != false;
        if ((enforce && (request.Time is not null || request.Resources.Values.Any(amount => amount.ToDecimal() < 0)))
            || request.Time < world.Now.AddDays(-35) || request.Time > world.Now.AddMinutes(5))
        {
            return Outcome.Invalid;
        }

        if (scope.Receipts.TryGetValue(request.Id, out var first))
        {
            return ClaimRules.SameContent(first.Request, request) && first.Request.Time == request.Time
                ? new(200, new UsageReply(request.Id, scope.Path, request.Resources, true, []))
                : Outcome.Conflict;
        }

        if (world.Unregistered(request) is { } fault)
        {
            return fault;
        }

        var entries = EntriesOf(world, scope, request, request.Time ?? world.Now);
        var (refusal, warnings) = enforce ? world.Judge(scope.Organization, world.Entries(), [], entries) : (null, []);
        refusal ??= enforce ? world.RefuseUnpaid(scope.Organization, entries) ?? world.RefuseBlocked(scope.Upward, "block-new") : null;
        if (refusal is null && !dryRun)
        {
            scope.Receipts[request.Id] = (request, world.Now);
            Store(world, entries);
        }

        return refusal ?? new(dryRun ? 200 : 201, new UsageReply(request.Id, scope.Path, request.Resources, false, warnings));
    }

    public static Outcome Settle(this World world, Scope scope, string id, Amounts real)
    {
        var claim = world.Find(scope, id);
        var hold = claim is null ? scope.EndedHolds.GetValueOrDefault(id) : new(world.Now, claim.Content, null);
        if (hold is null || hold.Time < world.Now.AddDays(-35) || claim?.Phase == "pending")
        {
            return claim is null ? Outcome.NotFound : Outcome.Conflict;
        }

        if (hold.Settled is null)
        {
            var offering = world.Offerings.ContainsKey(hold.Content.Offering ?? "") ? hold.Content.Offering : null;
            Store(world, EntriesOf(world, scope, hold.Content with { Resources = real, Offering = offering }, world.Now));
            world.Release(scope, id);
            scope.EndedHolds[id] = new(world.Now, hold.Content, real);
        }

        return new(200, new UsageReply(id, scope.Path, hold.Settled ?? real, hold.Settled is not null, []));
    }

    private static void Store(World world, List<Entry> entries)
    {
        world.Usage.AddRange(entries);
        entries.ForEach(world.ChargeUsage);
    }

    private static List<Entry> EntriesOf(World world, Scope scope, ClaimContent content, DateTimeOffset time) =>
        [.. world.EntriesOf(scope, content).Select(entry => entry with { UsedAt = time })];
}
