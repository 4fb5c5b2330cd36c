using System.Runtime.InteropServices;

namespace Headroom.Storage.Sqlite;

/// <summary>Version 3 of <c>sqlite3_io_methods</c>. An open file begins with a pointer to these.</summary>
[StructLayout(LayoutKind.Sequential)]
internal unsafe partial struct FileMethods
{
    public int Version;
    public delegate* unmanaged<FileMethods**, int> Close;
    public delegate* unmanaged<FileMethods**, byte*, int, long, int> Read;
    public delegate* unmanaged<FileMethods**, byte*, int, long, int> Write;
    public delegate* unmanaged<FileMethods**, long, int> Truncate;
    public delegate* unmanaged<FileMethods**, int, int> Sync;
    public delegate* unmanaged<FileMethods**, long*, int> Size;
    public fixed long Others[12];

    /// <summary>Syncs a connection's database file through SQLite's own handle; closing a second one would drop SQLite's locks.</summary>
    public static int SyncDatabase(nint connection)
    {
        const int FilePointer = 7;
        const int SyncNormal = 2;
        FileMethods** file;
        return Control(connection, null, FilePointer, &file) is not 0 and var fault ? fault : (*file)->Sync(file, SyncNormal);
    }

    [LibraryImport("e_sqlite3", EntryPoint = "sqlite3_file_control")]
    private static partial int Control(nint connection, byte* database, int operation, FileMethods*** argument);
}
