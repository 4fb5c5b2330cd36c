namespace Headroom.Faults.Tests;

/// <summary>A data folder that can run out of room: a small tmpfs where one can be mounted, and else a limit on the server's file sizes.</summary>
internal sealed class SmallDisk : IAsyncDisposable
{
    private SmallDisk()
    {
    }

    public string Folder { get; } = Directory.CreateTempSubdirectory("headroom-disk-").FullName;

    public bool IsMounted { get; private set; }

    private string Ballast => Path.Combine(Folder, "ballast");

    public static async Task<SmallDisk> CreateAsync(bool mayMount, int mebibytes)
    {
        var disk = new SmallDisk();
        disk.IsMounted = mayMount && (await Programs.RunAsync("sh", "-c", $"mount -t tmpfs -o size={mebibytes}m tmpfs \"$0\"", disk.Folder)).Code == 0;
        return disk;
    }

    // The copy ends with an error, when the disk is full.
    public Task FillAsync(ServerProcess server) =>
        IsMounted ? Programs.RunAsync("dd", "if=/dev/zero", $"of={Ballast}", "bs=1M") : LimitAsync(server, "1");

    public Task FreeAsync(ServerProcess server)
    {
        File.Delete(Ballast);
        return IsMounted ? Task.CompletedTask : LimitAsync(server, "unlimited");
    }

    public async ValueTask DisposeAsync()
    {
        await (IsMounted ? Programs.SucceedAsync("umount", Folder) : Task.CompletedTask);
        Directory.Delete(Folder, recursive: true);
    }

    private static Task<string> LimitAsync(ServerProcess server, string bytes) =>
        Programs.SucceedAsync(Prerequisites.Program("prlimit"), $"--pid={server.Id}", $"--fsize={bytes}:");
}
