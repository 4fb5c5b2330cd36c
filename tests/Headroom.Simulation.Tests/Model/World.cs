namespace Headroom.Simulation.Tests.Model;

/// <summary>
/// What the installation should hold. The model keeps plain lists and no counters, and works every answer out afresh.
/// It knows the API's types and nothing of Core.
/// </summary>
internal sealed class World(DateTimeOffset start)
{
    public DateTimeOffset Now { get; set; } = start;

    public Dictionary<string, ResourceDefinition> Resources { get; } = new() { ["projects"] = new() { Name = "projects", Type = "allocation" } };

    public Dictionary<string, Offering> Offerings { get; } = [];

    public Dictionary<string, PlanDefinition> Plans { get; } = [];

    public Dictionary<string, AddonDefinition> Addons { get; } = [];

    /// <summary>The list's and the plans'.</summary>
    public TariffBook Tariffs { get; } = new();

    /// <summary>Which plan was the default, oldest first.</summary>
    public List<(DateTimeOffset Since, string? Plan)> DefaultPlans { get; } = [];

    /// <summary>The rules that have come into play, of those that no status of an answer shows.</summary>
    public HashSet<string> Reached { get; } = [];

    public List<Scope> Scopes { get; } = [];

    /// <summary>Oldest first.</summary>
    public List<Claim> Claims { get; } = [];

    public List<Entry> Usage { get; } = [];

    /// <summary>The times for which allocations have added to counted resources.</summary>
    public List<Entry> Hours { get; } = [];

    /// <summary>Since when each gauge that is above its allowance has been so.</summary>
    public Dictionary<(Place Place, string Gauge), DateTimeOffset> OverSince { get; set; } = [];

    public IEnumerable<Scope> Organizations => Scopes.Where(scope => scope.Parent is null);

    public void Reach(string rule, bool isInPlay) => Reached.UnionWith(isInPlay ? [rule] : []);

    public Scope? Find(string path) => Scopes.Find(scope => scope.Path == path);

    public Claim? Find(Scope scope, string id) => Claims.Find(claim => claim.Scope == scope && claim.Id == id);

    /// <summary>Everywhere that something in this scope counts, nearest first.</summary>
    public Place[] PlacesOf(Scope scope, string? offering) =>
    [
        .. scope.Upward.Select(each => new Place(each, null)),
        .. offering is null ? [] : new Place[] { new(scope.Organization, Offerings[offering]), new(null, Offerings[offering]) },
    ];

    public IEnumerable<Entry> EntriesOf(Claim? claim)
    {
        List<Entry> stated = claim is null or { Phase: "pending" }
            ? []
            : [.. EntriesOf(claim.Scope, claim.Content).Select(entry => entry with { Held = claim.Phase == "held" })];
        return stated is not [var any, ..] ? [] :
        [
            .. stated.Select(entry => entry with { Quoted = claim!.Quoted.GetValueOrDefault(entry.Resource) }),
            .. claim!.Counted.Select(each => any with { Resource = each.Key, Amount = each.Value }),
            .. this.RatesOf(stated),
        ];
    }

    public IEnumerable<Entry> EntriesOf(Scope scope, ClaimContent content) => content.Resources.Select(each =>
        new Entry(PlacesOf(scope, content.Offering), content.Labels ?? Entry.NoLabels, each.Key, each.Value.ToDecimal()));

    /// <summary>All that counts against any limit: claims, projects, reserves, usage and hours.</summary>
    public List<Entry> Entries() =>
    [
        .. Claims.SelectMany(EntriesOf),
        .. Scopes.Where(scope => scope.Parent is { Parent: null }).Select(scope => new Entry([new(scope.Parent, null)], Entry.NoLabels, "projects", 1)),
        .. Scopes.SelectMany(scope => this.ReservesOf(scope, Now)),
        .. Usage,
        .. Hours,
    ];
}
