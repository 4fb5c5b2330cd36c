using Headroom.Server.Hosting;
using Headroom.Storage.Backups;

namespace Headroom.Cli.Stores;

internal sealed class RestoreCommand : StoreCommand
{
    private readonly Argument<string> file = new("file") { Description = "A backup, of either kind of store." };

    public RestoreCommand()
        : base("restore", "Fill an empty store from a backup, all or nothing.") => Takes(file);

    public override IReadOnlyList<string> Examples => ["headroom restore monday.backup --data restored"];

    protected override ExitCode Run(Invocation run, ServerSettings store)
    {
        var records = Backup.Restore(run.Get(file), store.Data, store.Database, run.Stop);
        return run.Show(new { records }, text => text.Line($"Restored {records} records to {Describe(store)}."));
    }
}
