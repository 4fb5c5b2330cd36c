using Headroom.Core.Access;
using Headroom.Core.Audit;
using Headroom.Core.Billing;
using Headroom.Core.Budgets;
using Headroom.Core.Changes;
using Headroom.Core.Claims;
using Headroom.Core.Counters;
using Headroom.Core.Definitions;
using Headroom.Core.Policies;
using Headroom.Core.Quotas;
using Headroom.Core.Records;
using Headroom.Core.Requests;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Edits;

/// <summary>Moves a project with all that it holds. Past usage and charges stay where they arose.</summary>
public static class Moves
{
    public static ScopeNode Move(ScopeNode project, ScopeNode parent)
    {
        if (project.Parent?.Id == parent.Id)
        {
            return project;
        }

        // A move is one step, however much it takes along.
        project.Platform.Turn.IsExtended = true;
        var subtree = project.ScanSubtree().ToList();
        var paths = NewPaths(project, parent, subtree);
        var claims = subtree
            .SelectMany(node => node.ScanClaims().Select(row => MovedClaim.Of(node, row.Id, row.Claim, parent)))
            .ToList();

        FinishRecounts(subtree, parent, claims.Select(each => each.Before));
        var changes = ChangesOf(project.Parent!, parent, claims);
        ProjectReserves.Move(changes, project, parent);
        if (Refuse(project, parent, changes, [.. claims.Select(each => each.After)]) is { } refusal)
        {
            throw refusal.AsException();
        }

        Consequences.OfCounts(changes);
        RequestsForMore.WithdrawAll(project);
        project.Audit("scope.move", paths[project.Id].Text);
        foreach (var (node, id, claim, _) in claims)
        {
            Consequences.OfClaim(node, id, claim, null);
            ClaimRows.Remove(node, id, claim);
        }

        ScopeEdits.Resize(project.Organization, -subtree.Count);
        ScopeEdits.Resize(parent.Organization, subtree.Count);
        subtree.ForEach(node => Rehome(node, paths[node.Id], parent.Organization));

        var moved = subtree.ToDictionary(node => node.Id, node => parent.Organization.Find(paths[node.Id])!);
        foreach (var (node, id, _, arriving) in claims)
        {
            Consequences.OfClaim(moved[node.Id], id, null, arriving);
            ClaimRows.Add(moved[node.Id], id, arriving);
        }

        foreach (var node in moved.Values)
        {
            Tokens.Follow(node);
            Thresholds.Forget(node);
            Timers.SetNow(node, TimerKind.Review);
            PolicyReviews.List(node, node.Policies.Count > 0);
            node.Policies.Values.ToList().ForEach(policy => PolicyRecount.Schedule(node, policy));
        }

        moved[project.Id].Audit("scope.moved", project.Path.Text);
        return moved[project.Id];
    }

    // A recount that is under way goes by paths, which a move changes.
    private static void FinishRecounts(List<ScopeNode> subtree, ScopeNode parent, IEnumerable<Claim> claims)
    {
        var places = claims.Select(claim => claim.Offering).Append(null).Distinct()
            .SelectMany(offering => subtree[0].NodesFor(offering).Concat(parent.NodesFor(offering)));
        foreach (var node in places.Concat(subtree).Where(node => node.ReadCounters().All.Any(counter => counter.Recount is not null)))
        {
            node.CountedResources().ForEach(resource => node.LoadCounters(resource));
        }
    }

    // As its claims would be refused if they were made in the new place.
    private static Refusal? Refuse(ScopeNode project, ScopeNode parent, CounterChanges changes, Claim[] claims)
    {
        var changesPayer = project.Organization != parent.Organization;
        Seq<Node> newAncestors = [.. parent.NodesFor(null).Cast<ScopeNode>().Where(node => !node.Path.Contains(project.Path))];
        HoldRevaluation.Apply(parent.Organization, changes, [], changesPayer ? claims : []);
        return QuotaCheck.Check(parent.Organization, changes).Refusal
            ?? (changesPayer ? CreditCheck.Refuse(parent.Organization.Account, changes, [], claims) : null)
            ?? (claims.Length > 0 ? PolicyCheck.Refuse(newAncestors, PolicyAction.BlockNew) : null);
    }

    private static Dictionary<string, ScopePath> NewPaths(ScopeNode project, ScopeNode parent, List<ScopeNode> subtree)
    {
        if (project.Parent is null)
        {
            throw Refusal.Invalid("scope", "only a project can be moved, not an organization").AsException();
        }

        if (project.Path.Contains(parent.Path))
        {
            throw Refusal.Invalid("parent", "a project can't be moved into itself").AsException();
        }

        var paths = subtree.ToDictionary(
            node => node.Id, node => ScopePath.Parse(parent.Path.Text + node.Path.Text[project.Parent.Path.Text.Length..], "parent"));
        return parent.Organization.Find(paths[project.Id]) is { } taken
            ? throw Refusal.Conflict($"Scope {taken.Path} already exists.").AsException()
            : paths;
    }

    // Ancestors that the two places share, and the offerings, count the same before and after.
    private static CounterChanges ChangesOf(ScopeNode from, ScopeNode to, List<MovedClaim> claims)
    {
        var changes = new CounterChanges();
        foreach (var (scope, _, before, claim) in claims)
        {
            // A hold with a new price is first replaced where it stands, and then moves like any other claim.
            if (!Equals(before.Counted, claim.Counted))
            {
                changes.Add(scope.NodesFor(claim.Offering), claim, 1);
                changes.Add(scope.NodesFor(claim.Offering), before, -1);
            }

            var (left, joined) = (from.NodesFor(claim.Offering), to.NodesFor(claim.Offering));
            changes.Add([.. joined.ExceptBy(left.Select(node => node.Id), node => node.Id)], claim, 1);
            changes.Add([.. left.ExceptBy(joined.Select(node => node.Id), node => node.Id)], claim, -1);
        }

        ScopeEdits.CountProject(changes, to, 1);
        ScopeEdits.CountProject(changes, from, -1);
        return changes;
    }

    private static void Rehome(ScopeNode node, ScopePath path, Organization target)
    {
        var scope = node.Scope;
        PolicyReviews.List(node, hasPolicies: false);
        if (target != node.Organization)
        {
            ScopeRows.Transfer(node, target.Records);
            scope = scope with { ArrivedAt = target.Now };
        }

        node.Organization.Remove(node.Path);
        target.Records.Set(Scope.Table, path.Text, scope with { Path = path });
        ScopeEdits.Bind(node.Platform, scope, scope with { Path = path });
    }

    private sealed record MovedClaim(ScopeNode Scope, string Id, Claim Before, Claim After)
    {
        // An allocation is charged afresh in its new place, and a hold gets the price of the organization that will pay for it.
        public static MovedClaim Of(ScopeNode scope, string id, Claim claim, ScopeNode parent) => new(scope, id, claim, claim.Phase switch
        {
            Phase.Granted => claim with { Since = parent.Now },
            Phase.Held when scope.Organization != parent.Organization => Counting.WithCounts(parent.Organization, claim, previous: null),
            _ => claim,
        });
    }
}
