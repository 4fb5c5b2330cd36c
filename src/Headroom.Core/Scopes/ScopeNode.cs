using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Scopes;

/// <summary>A scope in its place in the tree.</summary>
public sealed class ScopeNode : Node
{
    private Scope scope;
    private (string Id, string Key) lastKey;

    internal ScopeNode(Organization organization, ScopeNode? parent, Scope scope) =>
        (Organization, Parent, Id, Path, this.scope) = (organization, parent, scope.Id, scope.Path, scope);

    public Organization Organization { get; }

    public ScopeNode? Parent { get; }

    public ScopePath Path { get; }

    public override string Id { get; }

    public Scope Scope
    {
        get => scope;
        internal set => Records.Set(Scope.Table, Path.Text, scope = value);
    }

    /// <summary>The ids from the organization down. An entry that carries this belongs to each scope whose own it begins with.</summary>
    public string Lineage => Parent is null ? "" : $"{Parent.Lineage}{Id}/";

    public override Platform Platform => Organization.Platform;

    public override IRecords Records => Organization.Records;

    public override Instant Now => Organization.Now;

    public override DateTimeZone Zone => Organization.Zone;

    public override int Nearness => Path.Depth;

    public override Map<Policy> Policies => Scope.Policies;

    // Itself and its ancestors.
    private Seq<Node> Upward => field.Count > 0 ? field : field = [this, .. Parent is null ? [] : Parent.Upward.Span];

    /// <summary>Whether an entry with this <see cref="Lineage"/> arose here or below, wherever the scope stood then.</summary>
    public bool Covers(string? lineage) => Parent is null || lineage?.Contains(Id, StringComparison.Ordinal) == true;

    /// <summary>The key of one of its claims or usage ids.</summary>
    public string Key(string id) => (lastKey = ReferenceEquals(lastKey.Id, id) ? lastKey : (id, $"{Id}/{id}")).Key;

    /// <summary>Its own records in a table, which are those under its <see cref="Key"/>, in order of id.</summary>
    internal IEnumerable<(string Key, T Record)> ScanRows<T>(Table<T> table, string? after = null)
        where T : class => Records.Scan(table, KeyRange.Prefix(Key("")).After(after is null ? null : Key(after)));

    /// <summary>The reverse of <see cref="Key"/>.</summary>
    internal string IdIn(string key) => key[(Id.Length + 1)..];

    /// <summary>Everywhere that a claim or usage of this scope counts, nearest first.</summary>
    public Seq<Node> NodesFor(string? offering)
    {
        if (offering is null)
        {
            return Upward;
        }

        var named = Catalog.Offering(offering);
        Platform.UseOfferings().Require(offering);
        return [.. Upward.Span, new OfferingPartNode(Organization, named), new OfferingNode(Platform, named)];
    }

    /// <summary>Itself and all below it, in order of path.</summary>
    public IEnumerable<ScopeNode> ScanSubtree(string? after = null)
    {
        var below = Records.Scan(Scope.Table, KeyRange.Prefix(Path.Text + ":").After(after))
            .Select(row => Organization.Find(row.Record.Path)!);
        return after is null || KeyOrder.Compare(Path.Text, after) > 0 ? below.Prepend(this) : below;
    }

    /// <summary>Its own claims, in order of id.</summary>
    public IEnumerable<(string Id, Claim Claim)> ScanClaims(string? after = null) =>
        ScanRows(Claim.Table, after).Select(row => (IdIn(row.Key), row.Record));

    public Claim? FindClaim(string id) => Records.Get(Claim.Table, Key(id));

    public override ScopeCounters ReadCounters() => ScopeCounterRows.Get(this) ?? ScopeCounters.Empty;

    public override IEnumerable<(string Cursor, ScannedClaim Row)> ScanAllClaims(string? after) => Parent is null
        ? Records.Scan(Claim.Table, default(KeyRange).After(after)).Select(row => (row.Key, new ScannedClaim(Organization, row.Record)))
        : ScanClaimsBelow(after).Select(each => (each.Cursor, new ScannedClaim(Organization, each.Row.Claim)));

    public override Window PeriodAt(PeriodKind kind, Instant time) =>
        kind == PeriodKind.Billing ? Organization.BillingPeriod(Organization.Subscription, time) : Periods.Around(time, kind, Zone);

    public override Violation Violation(string resource, Selector? selector, Limit limit, Amount used, Amount requested) =>
        new(Path.Text, resource, selector, limit, used, requested);

    internal override void StoreCounters(ScopeCounters counters) => ScopeCounterRows.Set(this, counters);

    internal override Func<Platform, Node?> Locator()
    {
        var path = Path;
        return platform => platform.Find(path);
    }

    /// <summary>Its claims and those below it. Each scope has a row without a claim too, so that empty ones take a step.</summary>
    internal IEnumerable<(string Cursor, (ScopeNode Scope, string Id, Claim? Claim) Row)> ScanClaimsBelow(string? after)
    {
        var (path, id) = after?.Split(' ') is [var at, var last] ? (at, last) : (null, null);
        var resumed = path is null ? null : Organization.Find(ScopePath.Parse(path));
        foreach (var node in ScanSubtree(path).Prepend(resumed).OfType<ScopeNode>())
        {
            if (node != resumed)
            {
                yield return ($"{node.Path} ", (node, "", null));
            }

            foreach (var (claimId, claim) in node.ScanClaims(node == resumed && id != "" ? id : null))
            {
                yield return ($"{node.Path} {claimId}", (node, claimId, claim));
            }
        }
    }
}
