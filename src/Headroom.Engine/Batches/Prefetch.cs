using Headroom.Core.Access;
using Headroom.Core.Records;
using Headroom.Core.State;
using Headroom.Core.Values;
using Headroom.Engine.Caching;
using Headroom.Engine.Queueing;
using Headroom.Engine.Stores;

namespace Headroom.Engine.Batches;

/// <summary>
/// Opens a batch on a shared store in few round trips. It only reads ahead; a record that it did not foresee is read when Core
/// asks for it.
/// </summary>
internal sealed class Prefetch(RecordCache cache, Guesses guesses, IReadOnlyList<Job> jobs)
{
    private readonly Dictionary<RowKey, WantedRow> wanted = new(jobs.Count + 1);

    /// <summary>The organizations that the jobs are known to use.</summary>
    public HashSet<string> Organizations => field ??=
    [
        .. Operations.Select(operation => operation.Organization?.Text).OfType<string>(),
        .. Operations.SelectMany(operation => operation.OtherRoots),
        .. jobs.SelectMany(job => job.ExtraRoots),
    ];

    private IEnumerable<Operation> Operations => jobs.SelectMany(job => job.Operations.Skip(job.Progress.Next));

    /// <summary>Takes the locks and reads, in one round trip when the cache is current.</summary>
    public (IStoreTransaction Transaction, Workspace Workspace) Begin(IStore store, bool lockAll)
    {
        var locked = lockAll ? null : Organizations;
        List<RowKey> states = [.. Organizations.Append(Roots.Shared).Select(root => new RowKey(root, OrganizationState.Table.Kind, ""))];
        var missing = Missing();
        var transaction = store.Begin(locked, [.. states, .. missing.Select(each => each.Row)], out var bodies);
        cache.Follow(transaction.Incarnation);
        var workspace = new Workspace(transaction, cache, locked, mayBeStale: true);
        try
        {
            var stale = false;
            for (var i = 0; i < states.Count; i++)
            {
                workspace.Enter(states[i].Root, bodies[i], out var wasStale);
                stale |= wasStale;
            }

            LoadRead(missing, bodies.AsSpan(states.Count));
            ReadRest(transaction, missing, stale);
            return (transaction, workspace);
        }
        catch
        {
            workspace.Close(committed: false);
            transaction.Dispose();
            throw;
        }
    }

    /// <summary>Fills a workspace whose roots are cached, with no round trip if the rest can be guessed. Gives what it guessed.</summary>
    public List<Row> GuessOrRead(Workspace workspace)
    {
        var missing = Missing();
        if (guesses.TryGuess(missing) is { } guessed)
        {
            Load(missing, [.. guessed.Select(row => row.Body)]);
            return guessed;
        }

        LoadRead(missing, workspace.Store.Get(missing.ConvertAll(each => each.Row)));
        ReadRest(workspace.Store, missing, stale: false);
        return [];
    }

    // Scopes come first, then what is kept under their ids.
    private void ReadRest(IStoreReader store, List<WantedRow> missing, bool stale)
    {
        for (var round = 0; round < 2 && (stale || missing.Exists(each => each.Table == Scope.Table)); round++)
        {
            (missing, stale) = (Missing(), false);
            LoadRead(missing, missing.Count == 0 ? [] : store.Get(missing.ConvertAll(each => each.Row)));
        }
    }

    private void LoadRead(List<WantedRow> rows, ReadOnlySpan<byte[]?> bodies)
    {
        guesses.Learn(rows, bodies);
        Load(rows, bodies);
    }

    private void Load(List<WantedRow> keys, ReadOnlySpan<byte[]?> bodies)
    {
        for (var i = 0; i < keys.Count; i++)
        {
            cache[keys[i].Root].Load(keys[i].Table, keys[i].Key, bodies[i]);
        }
    }

    private List<WantedRow> Missing()
    {
        wanted.Clear();
        foreach (var id in jobs.Select(job => job.Credential.NamedToken).OfType<string>())
        {
            Want(Roots.Shared, Token.Table, id);
        }

        foreach (var operation in Operations)
        {
            for (var path = operation.Path; path is { } at; path = at.Parent)
            {
                var root = operation.Organization!.Value.Text;
                var scope = Want(root, Scope.Table, at.Text) as Scope;
                if (at.IsOrganization)
                {
                    Want(root, NextDue.Table, "");
                }
                else if (scope is not null && !IsCountedInState(root, scope))
                {
                    Want(root, ScopeCounters.Table, scope.Id);
                }

                if (scope is not null && at == operation.Path)
                {
                    WantRowsOf(operation, root, scope);
                }
            }
        }

        return [.. wanted.Values];
    }

    private void WantRowsOf(Operation operation, string root, Scope scope)
    {
        if (operation.Reads is { } subjects && Names.IsWideId(operation.Subject))
        {
            Want(root, subjects, $"{scope.Id}/{operation.Subject}", operation.IsUsuallyNew);
        }

        foreach (var (table, id) in operation.AlsoReads)
        {
            Want(root, table, $"{scope.Id}/{id}");
        }
    }

    private bool IsCountedInState(string root, Scope scope) =>
        (cache.Peek(root)?.Peek(OrganizationState.Table, "")?.Record as OrganizationState)?.Projects?.Has(scope.Id) == true;

    private object? Want(string root, Table table, string key, bool isUsuallyMissing = false)
    {
        var slot = cache.Peek(root)?.Peek(table, key);
        if (slot is null)
        {
            wanted.TryAdd(new(root, table.Kind, key), new(root, table, key, isUsuallyMissing));
        }

        return slot?.Record;
    }
}

/// <summary>A row that a batch is expected to need.</summary>
internal readonly record struct WantedRow(string Root, Table Table, string Key, bool IsUsuallyMissing)
{
    public RowKey Row => new(Root, Table.Kind, Key);
}
