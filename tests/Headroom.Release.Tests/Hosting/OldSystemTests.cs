using System.Runtime.InteropServices;
using System.Text;
using System.Text.RegularExpressions;
using Headroom.Faults.Tests;

namespace Headroom.Release.Tests.Hosting;

public partial class OldSystemTests
{
    private static readonly string Library =
        Path.Combine("runtimes", $"linux-{RuntimeInformation.ProcessArchitecture}".ToLowerInvariant(), "native", "libe_sqlite3.so");

    [SkippableFact]
    public async Task Where_glibc_is_too_old_for_SQLite_the_start_names_the_version_that_the_library_needs()
    {
        Skip.IfNot(OperatingSystem.IsLinux() && !RuntimeInformation.RuntimeIdentifier.Contains("musl"), "This system has no glibc.");
        using var storage = new TestStorage();
        var library = await File.ReadAllTextAsync(Path.Combine(AppContext.BaseDirectory, Library), Encoding.Latin1);
        var needed = GlibcVersion().Matches(library).Max(match => Version.Parse(match.Groups[1].Value));

        // A copy of the program whose library asks for a glibc of the future is in the same position as the real one on an old system.
        var copy = Directory.CreateDirectory(Path.Combine(storage.Folder, "program")).FullName;
        Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(copy, Library))!);
        await File.WriteAllTextAsync(Path.Combine(copy, Library), library.Replace($"GLIBC_{needed}", "GLIBC_9.99"), Encoding.Latin1);
        foreach (var file in Directory.GetFiles(AppContext.BaseDirectory))
        {
            File.Copy(file, Path.Combine(copy, Path.GetFileName(file)));
        }

        var ending = await Programs.RunAsync(
            Programs.Headroom[0], Path.Combine(copy, "headroom.dll"), "serve", "--data", storage.Folder, "--urls", "http://127.0.0.1:0");

        Assert.Matches($"^headroom: SQLite's library can't be loaded. On Linux it needs glibc {needed} or newer.*--database.*GLIBC_9.99", ending.Output);
        Assert.Equal(1, ending.Code);
        Assert.Contains($"glibc {needed}", await File.ReadAllTextAsync(Path.Combine(Prerequisites.Repository, "docs", "guides", "install.md")));
    }

    [GeneratedRegex(@"GLIBC_(\d+\.\d+)")]
    private static partial Regex GlibcVersion();
}
