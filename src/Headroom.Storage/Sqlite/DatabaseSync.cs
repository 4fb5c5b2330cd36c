using System.Runtime.InteropServices;

namespace Headroom.Storage.Sqlite;

/// <summary>Syncs a connection's database file through SQLite's own handle; closing a second one would drop SQLite's locks.</summary>
internal static unsafe partial class DatabaseSync
{
    private const int FilePointer = 7;
    private const int SyncNormal = 2;

    public static int Run(nint connection)
    {
        FileMethods** file;
        return Control(connection, null, FilePointer, &file) is not 0 and var fault ? fault : (*file)->Sync(file, SyncNormal);
    }

    [LibraryImport("e_sqlite3", EntryPoint = "sqlite3_file_control")]
    private static partial int Control(nint connection, byte* database, int operation, FileMethods*** argument);

    // The start of sqlite3_io_methods. An open file begins with a pointer to these.
    [StructLayout(LayoutKind.Sequential)]
    private struct FileMethods
    {
        public int Version;
        public nint Close;
        public nint Read;
        public nint Write;
        public nint Truncate;
        public delegate* unmanaged<FileMethods**, int, int> Sync;
    }
}
