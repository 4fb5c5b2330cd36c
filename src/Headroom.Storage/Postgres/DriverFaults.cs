using System.Net.Sockets;
using Npgsql;

namespace Headroom.Storage.Postgres;

/// <summary>Classifies the exceptions of the PostgreSQL driver.</summary>
internal static class DriverFaults
{
    /// <summary>
    /// Runs work, and turns the driver's exceptions into the store's. If one makes the pooled connections suspect too, they are dropped.
    /// </summary>
    public static T Guard<T>(Func<T> work, Action dropPooled)
    {
        try
        {
            return work();
        }
        catch (Exception fault)
            when (fault is NpgsqlException or IOException or TimeoutException or InvalidOperationException or SocketException)
        {
            // A server that only reads has been demoted, and a new connection may reach the one that took its place.
            if (fault is not PostgresException { InvariantSeverity: "ERROR", SqlState: not PostgresErrorCodes.ReadOnlySqlTransaction })
            {
                dropPooled();
            }

            var cause = fault.InnerException is { } inner ? $" ({inner.Message})" : "";
            throw new StoreException($"PostgreSQL: {fault.Message}{cause}", fault) { Kind = KindOf(fault) };
        }
    }

    /// <summary>Whether the server closed the connection. Unlike a timeout, that is noticed at once.</summary>
    public static bool IsHangUp(StoreException fault) => fault.InnerException
        is PostgresException { InvariantSeverity: "FATAL" } or NpgsqlException { InnerException: IOException or SocketException };

    private static StoreFault KindOf(Exception fault) => fault switch
    {
        // Classes 22, 23 and 54: a value that is not valid, breaks a constraint, or is too large.
        PostgresException { SqlState: ['2', '2' or '3', ..] or ['5', '4', ..] } => StoreFault.Rejection,

        // A Citus coordinator could not reach a worker, and it was not yet committing.
        PostgresException { InvariantSeverity: "ERROR", SqlState: PostgresErrorCodes.ConnectionFailure }
            and { BatchCommand.CommandText: not "commit" } => StoreFault.PartialOutage,
        _ => StoreFault.Outage,
    };
}
