using System.Security.Cryptography;

namespace Headroom.Server.Hosting;

/// <summary>
/// The operator's token when <c>HEADROOM_ADMIN_TOKEN</c> gives none: a file in the data folder that only its owner can read.
/// </summary>
public static class AdminTokenFile
{
    public static string PathIn(string dataFolder) => Path.Combine(dataFolder, "admin-token");

    public static string? Read(string dataFolder) =>
        File.Exists(PathIn(dataFolder)) && File.ReadAllText(PathIn(dataFolder)).Trim() is { Length: > 0 } token ? token : null;

    public static string ReadOrCreate(string dataFolder)
    {
        if (Read(dataFolder) is { } existing)
        {
            return existing;
        }

        var options = new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        var token = $"hr_admin_{RandomNumberGenerator.GetHexString(48, lowercase: true)}";
        Directory.CreateDirectory(dataFolder);
        using var file = new FileStream(PathIn(dataFolder), options);
        file.Write(System.Text.Encoding.ASCII.GetBytes(token + "\n"));
        file.Flush(flushToDisk: true);
        return token;
    }
}
