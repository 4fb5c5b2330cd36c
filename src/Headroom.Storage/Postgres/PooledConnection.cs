using System.Data;
using System.Diagnostics;
using Npgsql;
using static Headroom.Storage.Postgres.DriverFaults;

namespace Headroom.Storage.Postgres;

/// <summary>A pooled connection, for one transaction. Its faults are <see cref="StoreException"/>s, and disposing it rolls back.</summary>
internal sealed class PooledConnection(NpgsqlDataSource source, Action dropPooled) : IDisposable
{
    // A process that is alive but has not used its transaction for this long is treated as stuck, and gets no more heartbeats.
    private static readonly TimeSpan MaxIdleTime = TimeSpan.FromMinutes(5);

    private readonly NpgsqlConnection connection = Guard(source.OpenConnection, dropPooled);
    private readonly Lock turn = new();
    private long lastUsed = Stopwatch.GetTimestamp();
    private bool inTransaction;
    private bool hasFailed;

    /// <summary>False once a statement has failed.</summary>
    public bool IsUsable => !hasFailed;

    public static NpgsqlBatchCommand Begin() => Command("begin isolation level read committed");

    /// <summary>Every transaction runs this first. It has one result, which says nothing.</summary>
    public static NpgsqlBatchCommand Configure() => Command("select headroom_configure()");

    /// <summary>Goes on to a later result.</summary>
    public static NpgsqlDataReader Skip(NpgsqlDataReader reader, int results)
    {
        for (var i = 0; i < results; i++)
        {
            reader.NextResult();
        }

        return reader;
    }

    public static NpgsqlParameter Value<T>(T value) => new NpgsqlParameter<T> { TypedValue = value };

    public static NpgsqlBatchCommand Command(string sql, params NpgsqlParameter[] values)
    {
        var command = new NpgsqlBatchCommand(sql);
        command.Parameters.AddRange(values);
        return command;
    }

    /// <summary>Runs the commands in one round trip, and returns only once every statement has succeeded.</summary>
    public T Query<T>(IEnumerable<NpgsqlBatchCommand> commands, Func<NpgsqlDataReader, T> read)
    {
        lock (turn)
        {
            (inTransaction, hasFailed) = (true, true);
            var result = Send(commands, read);
            (lastUsed, hasFailed) = (Stopwatch.GetTimestamp(), false);
            return result;
        }
    }

    /// <summary>
    /// Runs commands that leave no transaction open. A warning from the commit fails them: it is how PostgreSQL says that it has not
    /// reached a standby, and how Citus says that it has not reached a worker.
    /// </summary>
    public T End<T>(IEnumerable<NpgsqlBatchCommand> commands, Func<NpgsqlDataReader, T> read)
    {
        string? warning = null;
        void Note(object sender, NpgsqlNoticeEventArgs said)
        {
            var isFromFunction = said.Notice.Where?.Contains("headroom_", StringComparison.Ordinal) == true;
            warning ??= said.Notice.InvariantSeverity == "WARNING" && !isFromFunction ? said.Notice.MessageText : null;
        }

        lock (turn)
        {
            connection.Notice += Note;
            var result = Query(commands, read);
            connection.Notice -= Note;
            inTransaction = false;
            return warning is null ? result : throw new StoreException($"PostgreSQL: {warning}");
        }
    }

    /// <summary>Restarts PostgreSQL's idle timer, if the transaction has been quiet. Any thread may call it.</summary>
    public void Beat()
    {
        if (!turn.TryEnter())
        {
            return;
        }

        try
        {
            var quiet = Stopwatch.GetElapsedTime(lastUsed);
            if (inTransaction && quiet >= Heartbeat.Interval && quiet < MaxIdleTime)
            {
                Send([Command("select 1")], _ => true);
            }
        }
        catch (StoreException)
        {
            // The transaction is lost, which its owner finds at its next statement.
        }
        finally
        {
            turn.Exit();
        }
    }

    public void Dispose()
    {
        lock (turn)
        {
            try
            {
                if (inTransaction && connection.State == ConnectionState.Open)
                {
                    Send([Command("rollback")], _ => true);
                }
            }
            catch (StoreException)
            {
                // The connection is gone, and its transaction with it.
            }
            finally
            {
                inTransaction = false;
                connection.Dispose();
            }
        }
    }

    private T Send<T>(IEnumerable<NpgsqlBatchCommand> commands, Func<NpgsqlDataReader, T> read) =>
        Guard(() => Execute(commands, read), dropPooled);

    private T Execute<T>(IEnumerable<NpgsqlBatchCommand> commands, Func<NpgsqlDataReader, T> read)
    {
        using var batch = new NpgsqlBatch(connection);
        foreach (var command in commands)
        {
            batch.BatchCommands.Add(command);
        }

        using var reader = batch.ExecuteReader();
        var result = read(reader);
        while (reader.NextResult())
        {
            // The results are read to the end here, since closing the reader would silently swallow a time-out.
        }

        return result;
    }
}
