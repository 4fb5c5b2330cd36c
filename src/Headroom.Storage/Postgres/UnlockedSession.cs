using Headroom.Core.State;
using Npgsql;
using static Headroom.Storage.Postgres.PooledConnection;

namespace Headroom.Storage.Postgres;

/// <summary>Holds no transaction and no connection between its calls. Each is one round trip.</summary>
internal sealed class UnlockedSession(PostgresStore store, NpgsqlDataSource pool) : PostgresReader, IUnlockedTransaction
{
    private static readonly string Try = $"select * from headroom_try({string.Join(", ", Enumerable.Range(1, 24).Select(i => $"${i}"))})";

    public override long LatestTime => store.LatestTimeHeard;

    public bool TryCommit(Premises premises, IReadOnlyList<RowWrite> writes, long time)
    {
        var rows = new RowArrays(writes);
        if (rows.HasShared)
        {
            return false;
        }

        // An insert checks that its row was missing, and the write of a root's own row checks its version. Citus can't go on after a
        // worker has refused an insert, so there all is checked first.
        HashSet<RowKey> written = store.IsOnCitus
            ? []
            : [.. writes.Where(write => write is { Exists: false } or { IsUpdate: true }).Select(write => write.Row.Key)];
        var guesses = premises.Guesses.Where(row => !written.Contains(row.Key)).ToList();
        var organizations = premises.Versions.Keys.Where(root => root != Roots.Shared).ToList();
        var unwritten = organizations.FindAll(root => !written.Contains(new(root, OrganizationState.Table.Kind, "")));
        NpgsqlBatchCommand Attempt() => Command(
            Try,
            [
                Value(store.LockSpace),
                Value(writes.Count == 0 ? [] : Locks.Of(organizations)),
                Value(PostgresSchema.Migrations.Latest),
                Value(new DateTime(premises.Incarnation, DateTimeKind.Utc)),
                Value(premises.LatestTime),
                .. RowArrays.Keys([.. guesses.Select(row => row.Key)]),
                RowArrays.Column(guesses, row => row.Body),
                RowArrays.Column(unwritten, root => root),
                RowArrays.Column(unwritten, root => premises.Versions[root]),
                Value(premises.Versions[Roots.Shared]),
                .. rows.States,
                .. rows.Records,
                Value(writes.Count == 0 ? null : (long?)store.Writer),
                Value(time),
            ]);
        bool Held(NpgsqlDataReader reader)
        {
            store.ReadState(Skip(reader, 1));
            return reader.GetBoolean(3);
        }

        if (writes.Count == 0)
        {
            return PostgresStore.Retrying(() => Send([Configure(), Attempt()], Held));
        }

        // A commit can't be sent again if its connection turns out to be closed, so after a pause that is found out first.
        if (store.HasPaused)
        {
            PostgresStore.Retrying(() => Send([Command("select")], _ => true));
        }

        return store.Waiting(() => Send([Begin(), Configure(), Attempt(), Command("commit")], Held));
    }

    public override void Dispose()
    {
    }

    protected override T Read<T>(NpgsqlBatchCommand[] queries, Func<NpgsqlDataReader, T> read) =>
        PostgresStore.Retrying(() => Send([Configure(), .. queries.Select(Copy)], reader => read(Skip(reader, 1))));

    // A command belongs to one batch.
    private static NpgsqlBatchCommand Copy(NpgsqlBatchCommand command) =>
        Command(command.CommandText, [.. command.Parameters.Select(parameter => parameter.Clone())]);

    private T Send<T>(NpgsqlBatchCommand[] commands, Func<NpgsqlDataReader, T> read)
    {
        using var connection = store.Connect(pool);
        return connection.End(commands, read);
    }
}
