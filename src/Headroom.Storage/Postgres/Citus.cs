using Npgsql;

namespace Headroom.Storage.Postgres;

/// <summary>
/// What differs on a Citus coordinator. Citus.sql spreads the tables and restates the functions that read and write them. Citus has no
/// snapshot across nodes, so one is made here: each worker's is opened while no transaction that spans organizations is committing.
/// </summary>
internal static class Citus
{
    /// <summary>Many commits can hold this at once, and so can many snapshots that are being opened, but never one of each.</summary>
    public const string KeepSnapshotsOut = "lock table headroom_schema in row exclusive mode";

    public const string Placements = "select headroom_placements()";

    /// <summary>Finishes the commits that a worker has missed, if the role may. Otherwise Citus does so in its own time.</summary>
    public const string Recover = """
        do $$ begin
          if has_function_privilege('recover_prepared_transactions()', 'execute') then perform recover_prepared_transactions(); end if;
        end $$
        """;

    /// <summary>Statements of which one gives a result: the <see cref="Placements"/>. The lock ends with the savepoint.</summary>
    public static string[] OpenSnapshot(bool isWhole) =>
    [
        "savepoint opening",
        "set local lock_timeout = '5s'",
        "lock table headroom_schema in share mode",
        isWhole ? "select headroom_open_snapshot(true)" : "select headroom_open_snapshot(false)",
        "rollback to opening",
    ];

    /// <summary>Whether the database has workers to spread tables over. A worker itself is refused.</summary>
    public static bool HasWorkers(NpgsqlConnection connection)
    {
        if (!IsInstalled(connection))
        {
            return false;
        }

        return connection.Run("select citus_is_coordinator()") is true
            ? connection.Run("select exists (select from pg_dist_node where groupid <> 0 and isactive and noderole = 'primary')") is true
            : throw new StoreException("PostgreSQL: this is a Citus worker. Give Headroom the address of the coordinator.");
    }

    public static bool IsSpread(NpgsqlConnection connection) => IsInstalled(connection)
        && connection.Run("select exists (select from pg_dist_partition where logicalrelid = to_regclass('headroom_records'))") is true;

    /// <summary>It can be run again, and must be after each migration.</summary>
    public static void Spread(NpgsqlConnection connection) =>
        connection.Run(Migrations.Text($"{typeof(Citus).Namespace}.Citus.sql"), patient: true);

    private static bool IsInstalled(NpgsqlConnection connection) =>
        connection.Run("select exists (select from pg_extension where extname = 'citus')") is true;
}
