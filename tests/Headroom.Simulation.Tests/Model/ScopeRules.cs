namespace Headroom.Simulation.Tests.Model;

internal static class ScopeRules
{
    public static Outcome PutScope(this World world, string path, ScopeDefinition definition)
    {
        var scope = world.Find(path);
        var status = scope is null ? 201 : 200;
        if (scope is null)
        {
            var names = path.Split(':');
            scope = new(names[^1], world.Find(string.Join(':', names[..^1])));
            if (names.Length > 1 && scope.Parent is null)
            {
                return Outcome.NotFound;
            }

            if (Try(world, scope, () => world.Scopes.Add(scope), () => world.Scopes.Remove(scope), pays: true) is { } refusal)
            {
                return refusal;
            }
        }

        scope.TimeZone = definition.TimeZone.IsGiven ? definition.TimeZone.Value : scope.TimeZone;
        scope.OnExceed = definition.OnExceed.IsGiven ? definition.OnExceed.Value : scope.OnExceed;
        return new(status);
    }

    public static Outcome DeleteScope(this World world, Scope scope)
    {
        if (world.Scopes.Exists(each => each.Parent == scope) || world.Claims.Exists(claim => claim.Scope == scope)
            || scope.Account.Balance != scope.Account.PlanCredit)
        {
            return Outcome.Conflict;
        }

        world.Scopes.Remove(scope);
        return new(204);
    }

    public static Outcome Move(this World world, Scope project, Scope parent)
    {
        var (origin, claims) = (project.Parent, world.Claims.ToList());
        void Return()
        {
            project.Parent = origin;
            world.Claims.Clear();
            world.Claims.AddRange(claims);
        }

        var depth = world.Scopes.Where(scope => scope.Upward.Contains(project)).Max(scope => scope.Upward.Count());
        var bringsClaims = world.Claims.Exists(claim => claim.Scope.Upward.Contains(project));
        var blocked = bringsClaims ? world.RefuseBlocked(parent.Upward.Except(project.Upward), "block-new") : null;
        return origin == parent ? new(200)
            : origin is null || parent.Upward.Contains(project) ? Outcome.Invalid
            : depth - origin.Upward.Count() + parent.Upward.Count() > 8 ? Outcome.Invalid
            : world.Find($"{parent.Path}:{project.Name}") is not null ? Outcome.Conflict
            : Try(world, parent, () => Arrive(world, project, parent), Return, project.Organization != parent.Organization, blocked)
                ?? new(200);
    }

    // In another organization each hold is priced again, on top of the holds that were there already.
    private static void Arrive(World world, Scope project, Scope parent)
    {
        var (changesPayer, claims) = (project.Organization != parent.Organization, world.Claims.ToList());
        bool IsPricedAgain(Claim claim) => changesPayer && claim.Phase == "held" && claim.Scope.Upward.Contains(project);
        project.Parent = parent;
        world.Claims.RemoveAll(IsPricedAgain);
        claims = claims.ConvertAll(claim => IsPricedAgain(claim) ? world.CountHold(claim with { Counted = [], Quoted = [] }, null) : claim);
        world.Claims.Clear();
        world.Claims.AddRange(claims);
    }

    // Makes the change, compares all that counts with what did before, and takes the change back if that is refused.
    private static Outcome? Try(World world, Scope scope, Action change, Action undo, bool pays, Outcome? blocked = null)
    {
        var before = world.Entries();
        change();
        var after = world.Entries();
        undo();
        var (removed, added) = (before.FindAll(IsNoUsage), after.FindAll(IsNoUsage));
        var refusal = world.Judge(scope.Organization, before, removed, added).Refusal
            ?? (pays ? world.RefuseUnpaid(scope.Organization, before, removed, added) : null)
            ?? blocked;
        if (refusal is null)
        {
            change();
        }

        return refusal;
    }

    private static bool IsNoUsage(Entry entry) => entry.UsedAt is null;
}
