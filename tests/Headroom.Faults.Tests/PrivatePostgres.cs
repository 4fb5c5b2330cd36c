namespace Headroom.Faults.Tests;

/// <summary>A PostgreSQL with default durability that only these tests use, so that they may stop it. It starts when first needed.</summary>
public sealed class PrivatePostgres : IAsyncLifetime
{
    private readonly string folder = Path.Combine(Path.GetTempPath(), $"headroom-postgres-{Guid.NewGuid():N}");
    private readonly int port = LoopbackPort.Free();
    private string? programs;

    public Task InitializeAsync() => Task.CompletedTask;

    /// <summary>Gives the address of a new, empty store.</summary>
    public async Task<string> NewStoreAsync()
    {
        if (programs is null)
        {
            var debian = Directory.Exists("/usr/lib/postgresql")
                ? Directory.GetFiles("/usr/lib/postgresql", "initdb", SearchOption.AllDirectories).Max()
                : null;
            programs = Path.GetDirectoryName(debian ?? Prerequisites.Program("initdb"));
            await RunAsync("initdb", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-sync");
            await StartAsync();
        }

        var schema = $"test_{Guid.NewGuid():N}";
        await SqlAsync($"create schema {schema}");
        return $"postgresql://postgres@127.0.0.1:{port}/postgres?search_path={schema}";
    }

    public Task StartAsync() => RunAsync("pg_ctl", "start", "-w", "-l", Path.Combine(folder, "log"), "-o", $"-p {port} -h 127.0.0.1 -k {folder}");

    /// <summary>An immediate stop is a crash: the next start recovers from the log.</summary>
    public Task StopAsync(string mode) => RunAsync("pg_ctl", "stop", "-w", "-m", mode);

    public async Task<object?> SqlAsync(string sql)
    {
        await using var connection = new Npgsql.NpgsqlConnection($"Host=127.0.0.1;Port={port};Username=postgres;Pooling=false;GSS Encryption Mode=Disable");
        await connection.OpenAsync();
        await using var command = new Npgsql.NpgsqlCommand(sql, connection);
        return await command.ExecuteScalarAsync();
    }

    public async Task DisposeAsync()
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
        return Programs.SucceedAsync([.. user, Path.Combine(programs!, program), "-D", folder, .. arguments]);
    }
}
