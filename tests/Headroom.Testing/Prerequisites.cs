namespace Headroom.Testing;

/// <summary>What a test needs from the machine. Without it the test skips and says why; in CI it fails.</summary>
public static class Prerequisites
{
    public static string Repository { get; } = FindRepository(new DirectoryInfo(AppContext.BaseDirectory));

    public static void Require([System.Diagnostics.CodeAnalysis.DoesNotReturnIf(false)] bool present, string why)
    {
        Assert.True(present || Environment.GetEnvironmentVariable("CI") != "true", $"In CI nothing may be skipped: {why}");
        Skip.IfNot(present, why);
    }

    /// <summary>The full path of the first of these programs that is on <c>PATH</c>.</summary>
    public static string Program(params string[] names)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") + ":/usr/sbin").Split(':');
        var path = names.SelectMany(name => folders.Select(folder => Path.Combine(folder, name))).FirstOrDefault(File.Exists);
        Require(path is not null, $"{string.Join(" or ", names)} is not on PATH.");
        return path;
    }

    /// <summary>A file of the public data sets. They are not part of the project, so a test skips without them, in CI too.</summary>
    public static string PublicData(string relativePath)
    {
        var folder = Environment.GetEnvironmentVariable("HEADROOM_TEST_DATA") ?? Path.Combine(Repository, "..", "shared", "data");
        var path = Path.GetFullPath(Path.Combine(folder, relativePath));
        Skip.IfNot(File.Exists(path), $"The public data file {relativePath} is not here; HEADROOM_TEST_DATA names its folder.");
        return path;
    }

    private static string FindRepository(DirectoryInfo folder) =>
        File.Exists(Path.Combine(folder.FullName, "Headroom.slnx")) ? folder.FullName : FindRepository(folder.Parent!);
}
