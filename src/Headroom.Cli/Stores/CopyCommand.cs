using Headroom.Server.Hosting;
using Headroom.Storage.Backups;

namespace Headroom.Cli.Stores;

internal sealed class CopyCommand() : StoreCommand("copy", "Copy a stopped server's SQLite store into an empty PostgreSQL database.")
{
    public override IReadOnlyList<string> Examples => ["headroom copy --data headroom-data --database postgresql://headroom@db/headroom"];

    protected override ExitCode Run(Invocation run, ServerSettings store)
    {
        var target = string.IsNullOrWhiteSpace(store.Database)
            ? throw new CommandException("Name the PostgreSQL database to copy to, with --database.", ExitCode.Usage)
            : store.Database;
        var records = Backup.Copy(store.Data, target, run.Stop);
        return run.Show(new { records }, text => text.Line($"Copied {records} records from {Path.GetFullPath(store.Data)} to PostgreSQL."));
    }
}
