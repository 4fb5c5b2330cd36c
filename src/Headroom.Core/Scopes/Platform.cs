using Headroom.Core.Definitions;
using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Core.Values;

namespace Headroom.Core.Scopes;

/// <summary>The whole installation as one command sees it: state, a time and a caller. It lives for that one command.</summary>
public sealed class Platform
{
    private readonly Dictionary<string, Organization> loaded = [];
    private readonly ITimeline timeline;
    private Dictionary<string, Exception>? failures;
    private List<Action<Platform>>? recounts;

    public Platform(IState state, Instant now, Settings settings, ITimeline timeline, Turn turn)
    {
        (State, Now, Settings, Turn, this.timeline) = (state, now, settings, turn, timeline);
        Shared = state.Root(Roots.Shared);
        FirstCatalog = Catalog = Shared.Get(Catalog.Table) ?? Catalog.Empty;
    }

    public IState State { get; }

    public Instant Now { get; }

    public Settings Settings { get; }

    public Turn Turn { get; }

    public Caller Caller { get; set; } = Caller.System;

    public IRecords Shared { get; }

    public Catalog Catalog { get; private set; }

    /// <summary>The catalog as it was before this command.</summary>
    public Catalog FirstCatalog { get; }

    /// <summary>What was searched for on the command's behalf. Null if the command has to search by itself.</summary>
    public IReadOnlyList<SearchResult>? Searches { get; init; }

    /// <summary>What the command did otherwise than it was asked to.</summary>
    public Seq<string> Warnings { get; private set; }

    /// <summary>The amounts in the command that were probably meant otherwise than they were taken.</summary>
    public Seq<Refusal> Doubts { get; private set; }

    /// <summary>A person is there to answer, so the first doubt ends the command.</summary>
    public bool AsksWhenInDoubt { get; set; }

    /// <summary>The organizations whose own work threw during this command, and was undone.</summary>
    public IReadOnlyDictionary<string, Exception>? Failures => failures;

    /// <summary>Null until the command has used an offering.</summary>
    internal OfferingAccess? Offerings { get; private set; }

    internal Dictionary<string, Organization>.ValueCollection Loaded => loaded.Values;

    /// <summary>The organization as it is stored, with whatever is due still undone. Null if there is none.</summary>
    public Organization? Load(ScopePath name)
    {
        if (loaded.TryGetValue(name.Text, out var organization) && !organization.IsDeleted)
        {
            return organization;
        }

        var records = State.Root(name.Text);
        return records.Get(Scope.Table, name.Text) is { } root ? loaded[name.Text] = new(this, records, root) : null;
    }

    /// <summary>The organization with all that was due by now done, or null if there is none.</summary>
    public Organization? Open(ScopePath name)
    {
        var organization = OpenOrLoad(name);
        return HasFailed(name) ? throw new OrganizationFailedException(name) : organization;
    }

    /// <summary>As <see cref="Open"/>, but an organization whose timed work fails is given as it is stored.</summary>
    public Organization? OpenOrLoad(ScopePath name)
    {
        if (Load(name) is not { IsOpen: false } organization || HasFailed(name))
        {
            return Load(name);
        }

        organization.IsOpen = true;
        return TryFor(name, () => timeline.CatchUp(organization)) ? organization : Load(name);
    }

    public ScopeNode? Find(ScopePath path) => Open(path.Organization)?.Find(path);

    /// <summary>Opens every organization in turn. One whose timed work fails is given as it is stored.</summary>
    public IEnumerable<Organization> ScanOrganizations(string? after = null) =>
        State.Organizations(after).Select(name => OpenOrLoad(ScopePath.Parse(name))).OfType<Organization>();

    /// <summary>
    /// Does work for one organization within a command that serves others too. If it throws, it alone is undone, and the
    /// organization is listed in <see cref="Failures"/>.
    /// </summary>
    public bool TryFor(ScopePath name, Action work)
    {
        if (HasFailed(name))
        {
            return false;
        }

        if (State.Attempt(work) is not { } fault)
        {
            return true;
        }

        // What is in memory of the organization has been undone in its records.
        loaded.Remove(name.Text);
        (failures ??= []).TryAdd(name.Text, fault);
        return false;
    }

    /// <summary>Adds to <see cref="Doubts"/>, or throws if the command <see cref="AsksWhenInDoubt"/>.</summary>
    public void Doubt(Refusal? question)
    {
        if (question is not null)
        {
            Doubts = AsksWhenInDoubt ? throw question.AsException() : Doubts.Add(question);
        }
    }

    public bool HasFailed(ScopePath name) => failures?.ContainsKey(name.Text) == true;

    /// <summary>What a later turn has to do first, for this command to get further than it has.</summary>
    public List<Action<Platform>> ListUnfinished() =>
        [.. ListAwaited(), .. loaded.Values.Where(each => each.IsOpen).Select(each => Opening(each.Name)), .. recounts ?? []];

    /// <summary>The part of that which is not the command's own: the work on the offerings, if it had to wait for that.</summary>
    public List<Action<Platform>> ListAwaited() => Offerings is { IsAwaited: true } ? [timeline.CatchUpOfferings] : [];

    /// <summary>Starts a new revision, which reaches each organization when it is next opened, and by a rollout.</summary>
    internal void Revise(Catalog catalog)
    {
        // Work that the new definitions cause would not be needed in a later turn, when this command has been undone.
        Turn.IsExtended = true;
        if (Shared.Get(Catalog.Table) is null)
        {
            Shared.Set(Retention.DefaultsApply, "", new Marker());
        }

        Store(catalog with { Revision = catalog.Revision + 1, ChangedAt = Now });
        Shared.Set(CatalogRollout.Table, "", new CatalogRollout(Now, Catalog.Revision));
    }

    internal void Store(Catalog catalog) => Shared.Set(Catalog.Table, "", Catalog = catalog);

    /// <summary>Called when something begins to use a definition. It ends any search that would miss this use.</summary>
    internal void NoteUse(string kind, string name)
    {
        if (Catalog.Searches.Count > 0 && Catalog.Searches.Has($"{kind} {name}"))
        {
            Store(Catalog with { Searches = Catalog.Searches.Without($"{kind} {name}") });
        }
    }

    /// <summary>Notes work that the command needs, for the case that its turn ends first.</summary>
    internal void NoteRecount(Action<Platform> again) => (recounts ??= []).Add(again);

    internal OfferingAccess UseOfferings() => Offerings ??= new(this);

    internal void Warn(string warning) => Warnings = Warnings.Add(warning);

    private static Action<Platform> Opening(ScopePath name) => platform => platform.OpenOrLoad(name);
}
