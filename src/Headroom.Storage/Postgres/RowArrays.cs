using System.Text.Json;
using Headroom.Core.Audit;
using Headroom.Core.State;
using Npgsql;
using static Headroom.Storage.Postgres.PooledConnection;

namespace Headroom.Storage.Postgres;

/// <summary>A transaction's writes, sorted by the table that they go to, as the arrays that the SQL functions take.</summary>
internal sealed class RowArrays
{
    private readonly List<RowWrite> records;
    private readonly List<RowWrite> states = [];
    private readonly List<RowWrite> shared = [];

    public RowArrays(IReadOnlyList<RowWrite> writes)
    {
        records = new(writes.Count);
        foreach (var write in writes)
        {
            (IsShared(write.Row.Key) ? shared : IsRootState(write.Row.Key) ? states : records).Add(write);
        }
    }

    public bool HasShared => shared.Count > 0;

    /// <summary>The arguments of <c>headroom_write</c>.</summary>
    public NpgsqlParameter[] Records =>
    [
        Column(records, write => write.Row.Key.Root),
        Column(records, write => write.Row.Key.Kind),
        Column(records, write => write.Row.Key.Key),
        Column(records, write => write.Row.Time),
        Column(records, write => write.Row.Body),
        Column(records, ActionOf),
    ];

    /// <summary>The arguments of <c>headroom_write_roots</c>.</summary>
    public NpgsqlParameter[] States =>
    [
        Column(states, write => write.Row.Key.Root),
        Column(states, write => VersionIn(write.Row.Body)),
        Column(states, write => write.Row.Body),
        Column(states, ActionOf),
    ];

    public static bool IsShared(RowKey key) => key.Root == Roots.Shared && key.Kind != AuditEntry.Log.Kind;

    public static bool IsRootState(RowKey key) => key.Kind == OrganizationState.Table.Kind;

    public static NpgsqlParameter[] Keys(IReadOnlyList<RowKey> keys) =>
        [Column(keys, key => key.Root), Column(keys, key => key.Kind), Column(keys, key => key.Key)];

    public static NpgsqlParameter Column<T, TValue>(IReadOnlyList<T> rows, Func<T, TValue> value)
    {
        var values = new TValue[rows.Count];
        for (var i = 0; i < values.Length; i++)
        {
            values[i] = value(rows[i]);
        }

        return Value(values);
    }

    /// <summary>The statements that store them all.</summary>
    public IEnumerable<NpgsqlBatchCommand> Commands()
    {
        if (states.Count > 0)
        {
            yield return Command("select headroom_write_roots($1, $2, $3, $4)", States);
        }

        if (records.Count > 0)
        {
            yield return Command("select headroom_write($1, $2, $3, $4, $5, $6)", Records);
        }

        if (HasShared)
        {
            yield return Command(
                "select headroom_write_shared($1, $2, $3, $4)",
                Column(shared, write => write.Row.Key.Kind),
                Column(shared, write => write.Row.Key.Key),
                Column(shared, write => write.Row.Time),
                Column(shared, write => write.Row.Body));
        }
    }

    // The action's number, as the SQL functions expect it.
    private static short ActionOf(RowWrite write) => write switch
    {
        { Row.Body: null } => 3,
        { Exists: false } => 0,
        { IsUpdate: true } => 1,
        _ => 2,
    };

    private static long VersionIn(byte[]? state)
    {
        for (var reader = new Utf8JsonReader(state ?? "{}"u8); reader.Read();)
        {
            if (reader is { TokenType: JsonTokenType.PropertyName, CurrentDepth: 1 } && reader.ValueTextEquals("version"u8))
            {
                reader.Read();
                return reader.GetInt64();
            }
        }

        return 0;
    }
}
