using Npgsql;

namespace Headroom.Storage.Postgres;

/// <summary>Headroom's tables, in the first schema of the search path that has them or can take them.</summary>
internal static class PostgresSchema
{
    private const string Home = """
        select nspname::text from pg_class c join pg_namespace n on n.oid = relnamespace
        where relname = 'headroom_schema' and nspname = any(current_schemas(false)) order by array_position(current_schemas(false), nspname)
        """;

    public static Migrations Migrations { get; } = new("Postgres");

    /// <summary>Runs the scripts that are missing and spreads the tables over Citus, all or none. Gives the schema's name.</summary>
    public static string Migrate(NpgsqlConnection connection)
    {
        using var transaction = connection.BeginTransaction();
        connection.Run("set local idle_in_transaction_session_timeout = '30s'");
        connection.Run($"select pg_advisory_xact_lock({Locks.Migration})", patient: true);
        var (name, version) = Find(connection);
        name ??= connection.Run("select current_schema()::text") as string
            ?? throw new StoreException("PostgreSQL: no schema of the search path exists. Create one, or change the search path.");
        var (scripts, hasWorkers) = (Migrations.After(version), Citus.HasWorkers(connection));
        if (scripts.Count > 0 || (hasWorkers && !Citus.IsSpread(connection)))
        {
            // Running replicas finish their batches first, and find the new version in their next.
            connection.Run($"select pg_advisory_xact_lock({Locks.SpaceOf(name)}, {Locks.Everything})", patient: true);
            connection.Run("create table if not exists headroom_schema as select 0 as version");

            // The table has no key, and a database that publishes it for logical replication would refuse the update below.
            connection.Run("alter table headroom_schema replica identity full", patient: true);
            scripts.ForEach(script => connection.Run(script, patient: true));
            connection.Run($"update headroom_schema set version = {Migrations.Latest}");
            if (hasWorkers)
            {
                Citus.Spread(connection);
            }
        }

        // Only the latest time matters, so the rows of replicas that are long gone can go.
        connection.Run("""
            delete from headroom_clocks where replica in
              (select replica from headroom_clocks where time < (select max(time) from headroom_clocks) - 3600e6 for update skip locked)
            """);
        transaction.Commit();
        return name;
    }

    /// <summary>Gives the name of a schema that is up to date.</summary>
    public static string Require(NpgsqlConnection connection)
    {
        var (name, version) = Find(connection);
        Migrations.RequireLatest(version, "the database");
        return name!;
    }

    private static (string? Name, int Version) Find(NpgsqlConnection connection) =>
        connection.Run(Home) is string name ? (name, (int)connection.Run("select version from headroom_schema")!) : (null, 0);
}
