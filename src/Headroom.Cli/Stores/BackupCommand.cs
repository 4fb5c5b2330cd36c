using Headroom.Server.Hosting;
using Headroom.Storage.Backups;

namespace Headroom.Cli.Stores;

internal sealed class BackupCommand : StoreCommand
{
    private readonly Argument<string> file = new("file") { Description = "The file to make. Only its owner can read it." };

    public BackupCommand()
        : base("backup", "Save the whole store to one file, while it serves.") => Takes(file);

    public override IReadOnlyList<string> Examples =>
        ["headroom backup monday.backup", "headroom backup monday.backup --database postgresql://headroom@db/headroom"];

    protected override ExitCode Run(Invocation run, ServerSettings store)
    {
        var path = run.Get(file);
        var records = Backup.Save(path, store.Data, store.Database, run.Stop);
        return run.Show(new { file = path, records }, text => text.Line($"Saved {records} records from {Describe(store)} to {path}."));
    }
}
