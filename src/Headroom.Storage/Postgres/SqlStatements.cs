using Npgsql;

namespace Headroom.Storage.Postgres;

internal static class SqlStatements
{
    /// <summary>Runs SQL and gives its first value. A patient statement may take any time.</summary>
    public static object? Run(this NpgsqlConnection connection, string sql, bool patient = false)
    {
        using var command = new NpgsqlCommand(sql, connection);
        command.CommandTimeout = patient ? 0 : command.CommandTimeout;
        return command.ExecuteScalar();
    }
}
