using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Claims;
using Headroom.Core.Scopes;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Engine.Claims;

public static class ClaimOperations
{
    public static Operation<ClaimReply> Put(string scope, string id, ClaimRequest request, bool dryRun = false, string? ifMatch = null) =>
        new(Permission.Claim, (_, node) => Put(node!, id, request, dryRun, ifMatch))
        {
            Scope = scope,
            Action = dryRun ? null : "claim.put",
            IsQuickRead = dryRun,
            Subject = id,
            Reads = Claim.Table,
            IsUsuallyNew = true,
        };

    public static Operation<ClaimReply> Get(string scope, string id) =>
        new(Permission.Read, (_, node) => Get(node!, id)) { Scope = scope, Subject = id, Reads = Claim.Table };

    public static Operation<Nothing> Release(string scope, string id, string? ifMatch = null) =>
        new(Permission.Claim, (_, node) => Release(node!, id, ifMatch))
        {
            Scope = scope,
            Action = "claim.release",
            Subject = id,
            Reads = Claim.Table,
        };

    /// <summary>A scope's claims in order of id; with <see cref="ClaimFilter.Subtree"/>, those of its projects after them.</summary>
    public static Operation<Page<ClaimReply>> List(string scope, Paging paging, ClaimFilter? filter = null) =>
        Operation.In(scope, Permission.Read, node =>
        {
            filter ??= new();
            var phase = Words.ParseOptional<Phase>(filter.Phase, "phase");
            var (from, after) = paging.After?.Split('/', 2) is [var path, var id] ? (path, id) : (node.Path.Text, paging.After);
            var claims = (filter.Subtree ? node.ScanSubtree() : [node])
                .Where(each => KeyOrder.Compare(each.Path.Text, from) >= 0)
                .SelectMany(each => each.ScanClaims(each.Path.Text == from ? after : null), (each, row) => (Node: each, row.Id, row.Claim))
                .Where(row => (filter.Resource is null || row.Claim.Resources.Has(filter.Resource))
                    && (filter.Owner is null || row.Claim.Owner == filter.Owner)
                    && (phase is null || row.Claim.Phase == phase));
            return paging.Take(
                claims, row => row.Node == node ? row.Id : $"{row.Node.Path}/{row.Id}", row => Show(row.Node, row.Id, row.Claim));
        }).Slow();

    internal static Claim Read(ClaimContent content, string prefix, string? owner = null) =>
        new(Fields.Amounts(content.Resources, prefix + "resources"))
        {
            Labels = Labels.Parse(content.Labels, prefix + "labels"),
            Offering = Fields.OptionalId(content.Offering, prefix + "offering"),
            Owner = Fields.OptionalId(owner, "owner"),
        };

    private static Reply<ClaimReply> Get(ScopeNode node, string id) =>
        Names.IsWideId(id) && Current(node, id) is { } claim ? Reply.WithTag(claim) : Refusal.NotFound("claim", id);

    private static Reply<Nothing> Release(ScopeNode node, string id, string? ifMatch)
    {
        Names.WideId(id, "id");
        ETags.Check(ifMatch, () => Current(node, id));
        ClaimDecisions.Release(node, id);
        return Reply.NoContent();
    }

    private static Reply<ClaimReply> Put(ScopeNode node, string id, ClaimRequest request, bool dryRun, string? ifMatch)
    {
        var order = new ClaimOrder(Names.WideId(id, "id"), Read(request, "", request.Owner), request.TtlSeconds, request.Wait);
        if (ifMatch is not null)
        {
            ETags.Check(ifMatch, () => Current(node, id));
        }

        var (verdict, change) = ClaimDecisions.Decide(ClaimDecisions.Load(node, order), order);
        if (verdict.Refusal is { } refusal)
        {
            return Verdicts.Refused<ClaimReply>(refusal, order.Content.Resources, dryRun, change.Counters, node.Now);
        }

        if (!dryRun)
        {
            change.Apply();
        }

        var claim = Show(node, id, change.Claim);
        if (dryRun && change.Claim.Phase == Phase.Held)
        {
            claim = claim with { Cost = node.Organization.Account.PriceOfHold(change.Previous, change.Claim).Floor.Show() };
        }

        var warnings = Problems.Show(verdict.Warnings, node.Platform.Caller, node.Catalog);
        var rateLimit = change.Claim.Phase == Phase.Held ? Verdicts.RateLimitOf(change.Counters, isCounted: true, node.Now) : null;
        var shown = warnings.Count == 0 && rateLimit is null ? claim : claim with { Warnings = warnings, RateLimit = rateLimit };
        var waits = change.Claim.Phase == Phase.Pending;
        var storedStatus = (waits, change.Previous) switch
        {
            (true, _) => 202,
            (_, null) => 201,
            _ => 200,
        };
        return new(dryRun ? 200 : storedStatus, shown)
        {
            Tagged = dryRun ? null : claim,
            Warnings = warnings,
            Decision = dryRun ? null : (waits ? "pending" : Verdicts.Outcome(verdict), order.Content.Resources),
        };
    }

    private static ClaimReply? Current(ScopeNode node, string id) => node.FindClaim(id) is { } claim ? Show(node, id, claim) : null;

    private static ClaimReply Show(ScopeNode node, string id, Claim claim) => new(
        id,
        node.Path.Text,
        claim.Phase.Word(),
        claim.Resources.Show(),
        claim.Labels.Show(),
        claim.Offering,
        claim.Owner,
        claim.ExpiresAt?.ToDateTimeOffset(),
        []);
}

/// <summary>Which claims to list.</summary>
public sealed record ClaimFilter(bool Subtree = false, string? Resource = null, string? Owner = null, string? Phase = null);
