namespace Headroom.Storage;

/// <summary>A store's schema is its numbered scripts, run in order. Its version is how many have been run.</summary>
internal sealed class Migrations(string dialect)
{
    private readonly string[] scripts = [.. typeof(Migrations).Assembly.GetManifestResourceNames()
        .Where(name => name.Contains($".{dialect}.Migrations.", StringComparison.Ordinal))
        .Order(StringComparer.Ordinal)];

    public int Latest => scripts.Length;

    /// <summary>The scripts that a store of this version still needs. A newer store is refused.</summary>
    public List<string> After(int version) => version <= Latest
        ? [.. scripts.Skip(version).Select(Text)]
        : throw new StoreException(
            $"The store has schema version {version}, but this Headroom knows only up to {Latest}. "
            + "It was left untouched; run a newer Headroom.");

    /// <summary>For a reader, which must not upgrade a store under the servers that use it.</summary>
    public void RequireLatest(int version, string place)
    {
        if (After(version).Count > 0)
        {
            throw new StoreException(version == 0
                ? $"There is no Headroom store in {place}."
                : $"The schema in {place} is older than this Headroom's. Use the version that serves it.");
        }
    }

    /// <summary>The script that is built in under this name.</summary>
    public static string Text(string name)
    {
        using var reader = new StreamReader(typeof(Migrations).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
