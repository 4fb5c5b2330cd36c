using Headroom.Server.Hosting;

namespace Headroom.Cli.Stores;

/// <summary>A command that opens the store itself. It finds it exactly as <c>serve</c> would.</summary>
internal abstract class StoreCommand : CliCommand
{
    private readonly Option<string> data = new("--data")
    {
        Description = $"SQLite's data folder (default: HEADROOM_DATA, else ./{ServerSettings.DefaultData}).",
        HelpName = "folder",
    };

    private readonly Option<string> database = new("--database")
    {
        Description = "PostgreSQL: postgresql://USER:PASSWORD@HOST/DATABASE (default: HEADROOM_DATABASE).",
    };

    protected StoreCommand(string name, string description)
        : base(name, description) => Takes(data, database);

    public sealed override Task<ExitCode> RunAsync(Invocation run)
    {
        using var configuration = WebHosting.CreateBuilder(new Dictionary<string, string?>
        {
            [nameof(ServerSettings.Data)] = run.Get(data),
            [nameof(ServerSettings.Database)] = run.Get(database),
        }).Configuration;
        return Task.FromResult(Run(run, configuration.Read<ServerSettings>()));
    }

    /// <summary>A database's address may hold a password, so it is not shown.</summary>
    protected static string Describe(ServerSettings store) =>
        string.IsNullOrWhiteSpace(store.Database) ? Path.GetFullPath(store.Data) : "PostgreSQL";

    protected abstract ExitCode Run(Invocation run, ServerSettings store);
}
