namespace Headroom.Simulation.Tests.Model;

internal static class ClaimRules
{
    public static Outcome PutClaim(this World world, Scope scope, string id, ClaimRequest request, bool dryRun)
    {
        var old = world.Find(scope, id);
        var isMetered = request.Resources.Keys.Any(name => world.Resources.GetValueOrDefault(name)?.Type == "metered");
        var fault = (request.TtlSeconds is null && isMetered) || world.IsMalformed(request, old) ? Outcome.Invalid
            : request.TtlSeconds is not null && old?.Phase == "granted" ? Outcome.Conflict
            : world.Unregistered(request);
        if (fault is not null)
        {
            return fault;
        }

        var claim = Draft(world, scope, id, request);
        var (refusal, warnings) = Judge(world, old, claim);
        var waits = request.Wait && old is null or { Phase: "pending" } && refusal?.Body is Problem { Code: "quota_exceeded" or "subscription_inactive" };
        if (refusal is not null && !waits)
        {
            return refusal;
        }

        claim = waits ? new(scope, id, request, "pending", world.Now) : claim;
        if (!dryRun)
        {
            Store(world, old, claim);
        }

        var cost = dryRun && claim.Phase == "held" ? world.WouldReserve(old, claim) : 0;
        return new(dryRun ? 200 : waits ? 202 : old is null ? 201 : 200, Show(claim) with { Warnings = waits ? [] : warnings, Cost = cost });
    }

    public static Outcome Release(this World world, Scope scope, string id)
    {
        if (world.Find(scope, id) is { Phase: "held" } hold)
        {
            scope.EndedHolds[id] = new(world.Now, hold.Content, null, hold.HeldSince!.Value);
        }

        world.Claims.RemoveAll(claim => claim.Scope == scope && claim.Id == id);
        scope.Released[id] = world.Now;
        world.WatchOverage();
        return new(204);
    }

    public static Outcome ListClaims(this World world, Scope scope) =>
        new(200, new Page<ClaimReply>([.. world.Claims.Where(claim => claim.Scope == scope).OrderBy(claim => claim.Id).Select(Show)]));

    public static Outcome Reconcile(this World world, Scope scope, ReconcileRequest request)
    {
        var faults = request.Claims.OrderBy(each => each.Key)
            .Select(each => world.IsMalformed(each.Value, world.Find(scope, each.Key)) ? Outcome.Invalid : world.Unregistered(each.Value));
        if ((request.AsOf < world.Now.AddHours(-1) ? Outcome.Invalid : faults.FirstOrDefault(each => each is not null)) is { } fault)
        {
            return fault;
        }

        bool MayMend(Claim claim) => claim.Scope == scope && claim.Content.Owner == request.Owner && claim.Written <= request.AsOf;
        List<string> added = [], changed = [];
        foreach (var (id, real) in request.Claims.OrderBy(each => each.Key))
        {
            var old = world.Find(scope, id);
            var isRight = old is { Phase: "granted" } && SameContent(old.Content, real);
            if (!isRight && (old is null ? scope.Released.GetValueOrDefault(id) <= request.AsOf : MayMend(old)))
            {
                var stated = new ClaimRequest { Resources = real.Resources, Labels = real.Labels, Offering = real.Offering, Owner = request.Owner };
                Store(world, old, Draft(world, scope, id, stated));
                (old is null ? added : changed).Add(id);
            }
        }

        List<string> removed =
            [.. world.Claims.Where(claim => MayMend(claim) && claim.Phase != "pending").Select(claim => claim.Id).Except(request.Claims.Keys).Order()];
        removed.ForEach(id => world.Release(scope, id));
        return new(200, new ReconcileReply(added, changed, removed));
    }

    /// <summary>Tries every waiting claim, oldest first.</summary>
    public static void Admit(this World world)
    {
        foreach (var waiting in world.Claims.FindAll(claim => claim.Phase == "pending"))
        {
            var claim = Draft(world, waiting.Scope, waiting.Id, waiting.Content);
            if (Judge(world, waiting, claim).Refusal is null)
            {
                Store(world, waiting, claim);
            }
        }
    }

    public static Outcome? Unregistered(this World world, ClaimContent content) =>
        content.Resources.Keys.All(world.Resources.ContainsKey) && (content.Offering is null || world.Offerings.ContainsKey(content.Offering))
            ? null
            : Outcome.Unregistered;

    /// <summary>It names a counted resource, or has a label that strict resources don't know. An older claim with such a label may still shrink.</summary>
    public static bool IsMalformed(this World world, ClaimContent content, Claim? old = null)
    {
        var resources = content.Resources.Keys.Where(world.Resources.ContainsKey)
            .SelectMany(name => world.CountedFrom(name).Append(world.Resources[name])).ToList();
        var isMistyped = resources.Exists(resource => resource.StrictLabels == true)
            && (content.Labels ?? Entry.NoLabels).Keys.Except(resources.SelectMany(resource => resource.Dimensions ?? [])).Any()
            && !(old is not null && IsWithin(content with { Offering = old.Content.Offering }, old.Content)
                && content.Resources.Keys.All(old.Content.Resources.ContainsKey));
        world.Reach("an unknown label", isMistyped);
        return isMistyped || content.Resources.Keys.Any(world.IsCounted);
    }

    /// <summary>It has the other's labels and offering, and no more of any resource.</summary>
    public static bool IsWithin(ClaimContent content, ClaimContent other) => SameContent(content with { Resources = other.Resources }, other)
        && content.Resources.All(each => each.Value.ToDecimal() <= (other.Resources.TryGetValue(each.Key, out var had) ? had.ToDecimal() : 0));

    public static bool SameContent(ClaimContent left, ClaimContent right) =>
        left.Offering == right.Offering
        && (left.Labels ?? Entry.NoLabels).ToHashSet().SetEquals(right.Labels ?? Entry.NoLabels)
        && left.Resources.Select(each => (each.Key, each.Value.ToDecimal())).ToHashSet()
            .SetEquals(right.Resources.Select(each => (each.Key, each.Value.ToDecimal())));

    private static Claim Draft(World world, Scope scope, string id, ClaimRequest request)
    {
        var (old, claim) = (world.Find(scope, id), new Claim(scope, id, request, "granted", world.Now));
        var since = old?.HeldSince ?? world.Now;
        return request.TtlSeconds is { } ttl
            ? world.CountHold(claim with { Phase = "held", HeldSince = since, ExpiresAt = new[] { world.Now.AddSeconds(ttl), since.AddHours(24) }.Min() }, old)
            : claim;
    }

    private static (Outcome? Refusal, List<LimitViolation> Warnings) Judge(World world, Claim? old, Claim claim)
    {
        var (organization, isNew) = (claim.Scope.Organization, old is null or { Phase: "pending" });
        List<Entry> all = world.Entries(), removed = [.. world.EntriesOf(old)], added = [.. world.EntriesOf(claim)];
        var (overQuota, warnings) = world.Judge(organization, all, removed, added);
        var refusal = (IsOutsideOrderLimits(world, old, claim.Content) ? Outcome.Refused(422, "order_limit") : null)
            ?? overQuota
            ?? world.RefuseUnpaid(organization, all, removed, added)
            ?? (isNew || world.Grows(all, removed, added) ? world.RefuseBlocked(claim.Scope.Upward, isNew ? "block-new" : "block-growth") : null);
        return (refusal, warnings);
    }

    // Limits that were tightened trap no running claim: it may stay as it is, or move toward them.
    private static bool IsOutsideOrderLimits(World world, Claim? old, ClaimContent content) =>
        content.Offering is not null && (world.Offerings[content.Offering].Definition.OrderLimits ?? []).Any(order =>
        {
            decimal? AmountIn(ClaimContent? each) => each?.Resources.TryGetValue(order.Resource, out var amount) == true ? amount.ToDecimal() : null;
            var (asked, had) = (AmountIn(content), AmountIn(old?.Phase != "pending" && old?.Content.Offering == content.Offering ? old.Content : null));
            return asked < new[] { order.Min?.ToDecimal() ?? 0, had }.Min() || asked > new[] { order.Max?.ToDecimal() ?? decimal.MaxValue, had }.Max();
        });

    private static void Store(World world, Claim? old, Claim claim)
    {
        var index = old is null ? world.Claims.Count : world.Claims.IndexOf(old);
        world.Claims.Remove(old!);
        world.Claims.Insert(index, claim);
        world.WatchOverage();
    }

    private static ClaimReply Show(Claim claim) => new(
        claim.Id, claim.Scope.Path, claim.Phase, claim.Content.Resources, claim.Content.Labels ?? Entry.NoLabels,
        claim.Content.Offering, claim.Content.Owner, claim.ExpiresAt, []);
}
