namespace Headroom.Core;

/// <summary>The whole installation as one command sees it: state, a time and a caller. It lives for that one command.</summary>
public sealed class Platform(IState state, Instant now, Settings settings)
{
    private readonly Dictionary<string, Organization> opened = [];
    private Catalog? catalog;
    private Queue<Action>? later;

    public IState State => state;

    public Instant Now => now;

    public Settings Settings => settings;

    public Caller Caller { get; set; } = Caller.System;

    public IRecords Shared { get; } = state.Root(Roots.Shared);

    /// <summary>Setting it starts a new revision, which reaches each organization when it is next opened, and by a sweep.</summary>
    public Catalog Catalog
    {
        get => catalog ??= Shared.Get(Tables.Catalog) ?? Catalog.Empty;
        set
        {
            catalog = value with { Revision = value.Revision + 1, ChangedAt = now };
            Shared.Set(Tables.Catalog, "", catalog);
            Shared.Set(Tables.Sweep, "", new Sweep(now, catalog.Revision));
        }
    }

    /// <summary>Offerings on which room has appeared, by name.</summary>
    internal SortedSet<string>? FreedOfferings { get; set; }

    internal IEnumerable<Organization> Opened => opened.Values;

    /// <summary>The organization with all that was due by now done, or null if there is none.</summary>
    public Organization? Open(ScopePath name)
    {
        if (opened.TryGetValue(name.Text, out var organization))
        {
            return organization;
        }

        var records = state.Root(name.Text);
        if (records.Get(Tables.Scopes, name.Text) is null)
        {
            return null;
        }

        opened[name.Text] = organization = new Organization(this, name, records);
        Timeline.CatchUp(organization);
        return organization;
    }

    public ScopeNode? Find(ScopePath path) => Open(path.Organization)?.Find(path);

    /// <summary>Does all that is due under one root.</summary>
    public void CatchUp(string root)
    {
        if (ScopePath.TryParse(root) is { } name)
        {
            Open(name);
        }
        else if (root == Roots.Offerings && state.Root(root).Get(Tables.Agenda)?.Due <= now)
        {
            WatchedNodes.ReviewOfferings(this);
        }
    }

    /// <summary>Opens every organization in turn, which takes time with their number.</summary>
    public IEnumerable<Organization> Organizations(string? after = null) =>
        state.Organizations(after).Select(name => Open(ScopePath.Parse(name))).OfType<Organization>();

    /// <summary>Does what the command's changes have made due, such as granting waiting claims. The engine calls it after each.</summary>
    public void Finish()
    {
        while (true)
        {
            if (later?.TryDequeue(out var work) == true)
            {
                work();
            }
            else if (FreedOfferings is { Count: > 0 } freed)
            {
                WaitingRoom.AdmitTogether(this, freed);
            }
            else if (NeedingAttention() is { } due)
            {
                due.ForEach(Timeline.Attend);
            }
            else
            {
                return;
            }
        }
    }

    /// <summary>Puts off work that opens other organizations until no change is half made.</summary>
    internal void Later(Action work) => (later ??= []).Enqueue(work);

    internal void Forget(Organization organization) => opened.Remove(organization.Name.Text);

    private List<Organization>? NeedingAttention()
    {
        List<Organization>? due = null;
        foreach (var organization in opened.Values)
        {
            if (organization.NeedsAttention)
            {
                (due ??= []).Add(organization);
            }
        }

        return due;
    }
}
