using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Engine.Batches;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Reports;

/// <summary>A table of what is stored, as PostgreSQL's view of the same name has it.</summary>
/// <param name="Name">What follows <c>report_</c> in the view's name.</param>
/// <param name="Columns">The columns after the first, which is always the organization.</param>
/// <param name="TimeColumn">The column that a window applies to.</param>
/// <param name="Read">The rows under one root. It may leave out those before the time that it is given.</param>
public sealed record Report(string Name, string[] Columns, string TimeColumn, Func<IRecords, Instant, IEnumerable<object?[]>> Read)
{
    private const int RootsPerPage = 1024;

    public string[] Header => ["organization", .. Columns];

    /// <summary>The rows of one organization or of all. They are read as they are enumerated, and none is kept.</summary>
    public IEnumerable<object?[]> Rows(IStoreReader snapshot, Window window, string? organization)
    {
        var time = Array.IndexOf(Columns, TimeColumn);
        return from root in organization is null ? AllRoots(snapshot) : [organization]
               from row in Read(Workspace.Reading(snapshot).Root(root), window.Start)
               where window.Contains((Instant)row[time]!)
               select (object?[])[root == Roots.Shared ? null : root, .. row];
    }

    private static IEnumerable<string> AllRoots(IStoreReader snapshot)
    {
        for (var page = snapshot.RootsAfter("", RootsPerPage); page.Count > 0; page = snapshot.RootsAfter(page[^1], RootsPerPage))
        {
            foreach (var root in page.Where(root => root != Roots.Offerings))
            {
                yield return root;
            }
        }
    }
}
