using Headroom.Engine.Stores;
using Headroom.Storage.Postgres;
using Npgsql;

namespace Headroom.Testing;

public enum StoreKind
{
    Sqlite,
    Postgres,
}

/// <summary>A new data folder, and for PostgreSQL a new schema on the server that <c>test.sh</c> starts. Disposing removes both.</summary>
public sealed class TestStorage : IDisposable
{
    private readonly string schema = $"test_{Guid.NewGuid():N}";

    public TestStorage(StoreKind kind = StoreKind.Sqlite)
    {
        if (kind == StoreKind.Postgres)
        {
            var address = Citus ?? Environment.GetEnvironmentVariable("HEADROOM_TEST_POSTGRES");
            Prerequisites.Require(!string.IsNullOrEmpty(address), "There is no PostgreSQL: ./test.sh starts one, or HEADROOM_TEST_POSTGRES names one.");
            var settings = PostgresAddress.Parse(address);
            settings.SearchPath = schema;
            Database = settings.ToString();
            Sql($"create schema {schema}");
        }

        Folder = Directory.CreateTempSubdirectory("headroom-test-").FullName;
    }

    /// <summary>The address of a Citus coordinator. If there is one, it stands in for PostgreSQL in every test.</summary>
    public static string? Citus { get; } = Environment.GetEnvironmentVariable("HEADROOM_TEST_CITUS") is { Length: > 0 } address ? address : null;

    public string Folder { get; }

    /// <summary>Null for SQLite.</summary>
    public string? Database { get; }

    public IStore Open() => Storage.Stores.Open(Folder, Database);

    /// <summary>Runs SQL on PostgreSQL, and gives its first value.</summary>
    public object? Sql(string sql) => Sql(Database!, sql);

    /// <summary>Runs SQL in the database of a connection string, and gives its first value.</summary>
    public static object? Sql(string database, string sql)
    {
        using var connection = new NpgsqlConnection($"{database};Pooling=false;GSS Encryption Mode=Disable");
        connection.Open();
        using var command = new NpgsqlCommand(sql, connection);
        return command.ExecuteScalar();
    }

    public void Dispose()
    {
        if (Database is not null)
        {
            Sql($"drop schema {schema} cascade");
        }

        Directory.Delete(Folder, recursive: true);
    }
}
