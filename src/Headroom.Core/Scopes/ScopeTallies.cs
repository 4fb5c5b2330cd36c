namespace Headroom.Core.Scopes;

/// <summary>
/// Where a scope's tally is kept. Every decision rewrites the organization's head, so that holds its own tally and those
/// of its first few projects: a small organization's counters are one row. Further projects have a row each.
/// A tally is in one of the two places, never both, and stays there for as long as its project stays in the organization.
/// </summary>
internal static class ScopeTallies
{
    private const int ProjectsInHead = 3;

    public static Tally? Get(ScopeNode node) => node.Parent is null
        ? node.Organization.Head.Tally
        : node.Organization.Head.Projects?[node.Id] ?? node.Records.Get(Tables.Tallies, node.Id);

    /// <summary>Null removes it.</summary>
    public static void Set(ScopeNode node, Tally? tally)
    {
        var (organization, id) = (node.Organization, node.Id);
        var head = organization.Head;
        var projects = head.Projects ?? Map<Tally>.Empty;
        if (node.Parent is null)
        {
            organization.Head = head with { Tally = tally };
        }
        else if (projects.Has(id) || (projects.Count < ProjectsInHead && node.Records.Get(Tables.Tallies, id) is null))
        {
            organization.Head = head with { Projects = tally is null ? projects.Without(id) : projects.With(id, tally) };
        }
        else
        {
            node.Records.Set(Tables.Tallies, id, tally);
        }
    }

    /// <summary>A project that joins another organization brings its tally as a row, if it has one.</summary>
    public static void Transfer(ScopeNode project, IRecords target)
    {
        target.Set(Tables.Tallies, project.Id, Get(project));
        Set(project, null);
    }
}
