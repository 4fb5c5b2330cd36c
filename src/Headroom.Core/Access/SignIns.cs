namespace Headroom.Core.Access;

/// <summary>A link that signs a browser in once.</summary>
public sealed record SignInLink(Instant ExpiresAt);

/// <summary>A key that protects the console's cookies, in the web server's own format.</summary>
public sealed record CookieKey(string Xml);

/// <summary>What replicas must agree on for browsers to sign in. Its times are real ones, whatever a test clock says.</summary>
public static class SignIns
{
    public static readonly Duration LinkLife = Duration.FromMinutes(15);

    public static void AddLink(Platform platform, string hash, Instant realTime)
    {
        foreach (var (key, _) in platform.Shared.Scan(Tables.SignInLinks).Where(row => row.Record.ExpiresAt <= realTime).ToList())
        {
            platform.Shared.Set(Tables.SignInLinks, key, null);
        }

        platform.Shared.Set(Tables.SignInLinks, hash, new SignInLink(realTime + LinkLife));
    }

    /// <summary>Whether the link was good. It is not afterwards.</summary>
    public static bool UseLink(Platform platform, string hash, Instant realTime)
    {
        if (platform.Shared.Get(Tables.SignInLinks, hash) is not { } link)
        {
            return false;
        }

        platform.Shared.Set(Tables.SignInLinks, hash, null);
        return realTime < link.ExpiresAt;
    }

    public static IEnumerable<CookieKey> Keys(Platform platform) => platform.Shared.Scan(Tables.CookieKeys).Select(row => row.Record);

    /// <summary>The first key of a day wins, so replicas that each find none still end up with the same one.</summary>
    public static void AddKey(Platform platform, CookieKey key, Instant realTime)
    {
        var day = realTime.InUtc().Date.AtMidnight().InUtc().ToInstant().Key();
        if (platform.Shared.Get(Tables.CookieKeys, day) is null)
        {
            platform.Shared.Set(Tables.CookieKeys, day, key);
        }
    }
}
