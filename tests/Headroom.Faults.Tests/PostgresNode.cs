namespace Headroom.Faults.Tests;

/// <summary>One PostgreSQL server on loopback, with default durability.</summary>
public sealed class PostgresNode(string programs, string options)
{
    private readonly string folder = Path.Combine(Path.GetTempPath(), $"headroom-postgres-{Guid.NewGuid():N}");

    public int Port { get; } = LoopbackPort.Free();

    public async Task CreateAsync()
    {
        await RunAsync("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync");
        await StartAsync();
    }

    public Task StartAsync() => RunAsync("pg_ctl", "start", "-w", "-l", Path.Combine(folder, "log"), "-o", $"-p {Port} -h 127.0.0.1 -k {folder} {options}");

    /// <summary>An immediate stop is a crash: the next start recovers from the log.</summary>
    public Task StopAsync(string mode) => RunAsync("pg_ctl", "stop", "-w", "-m", mode);

    public async Task<object?> SqlAsync(string sql)
    {
        await using var connection = new Npgsql.NpgsqlConnection(
            $"Host=127.0.0.1;Port={Port};Username=postgres;Pooling=false;GSS Encryption Mode=Disable;Command Timeout=120");
        await connection.OpenAsync();
        await using var command = new Npgsql.NpgsqlCommand(sql, connection);
        return await command.ExecuteScalarAsync();
    }

    public async Task RemoveAsync()
    {
        if (Directory.Exists(folder))
        {
            await (File.Exists(Path.Combine(folder, "postmaster.pid")) ? StopAsync("immediate") : Task.CompletedTask);
            Directory.Delete(folder, recursive: true);
        }
    }

    // PostgreSQL refuses to run as root.
    private Task<string> RunAsync(string program, params string[] arguments)
    {
        string[] user = Environment.IsPrivilegedProcess ? [Prerequisites.Program("runuser"), "-u", "postgres", "--"] : [];
        return Programs.SucceedAsync([.. user, Path.Combine(programs, program), "-D", folder, .. arguments]);
    }
}
