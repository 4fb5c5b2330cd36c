using Headroom.Core.Access;
using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.Scopes;

namespace Headroom.Engine.Access;

/// <summary>A link that signs a browser in as the operator, once.</summary>
public sealed record SignInLink(Instant ExpiresAt)
{
    /// <summary>Under the shared root, by the hash of the link's secret.</summary>
    public static Table<SignInLink> Table { get; } = new(90);
}

/// <summary>A key that protects the console's cookies, in the web server's own format.</summary>
public sealed record CookieKey(string Xml)
{
    /// <summary>Under the shared root, by the day on which it was made.</summary>
    public static Table<CookieKey> Table { get; } = new(91);
}

/// <summary>Sign-in links and cookie keys, which all replicas share. Their times are real ones, whatever a test clock says.</summary>
public static class SignIns
{
    public static readonly Duration LinkLife = ScopeLinks.LinkLife;

    public static void AddLink(Platform platform, string hash, Instant realTime)
    {
        foreach (var (key, _) in platform.Shared.Scan(SignInLink.Table).Where(row => row.Record.ExpiresAt <= realTime).ToList())
        {
            platform.Shared.Set(SignInLink.Table, key, null);
        }

        platform.Shared.Set(SignInLink.Table, hash, new SignInLink(realTime + LinkLife));
    }

    /// <summary>Whether the link was valid. Using it deletes it, so it works only once.</summary>
    public static bool UseLink(Platform platform, string hash, Instant realTime)
    {
        if (platform.Shared.Get(SignInLink.Table, hash) is not { } link)
        {
            return false;
        }

        platform.Shared.Set(SignInLink.Table, hash, null);
        return realTime < link.ExpiresAt;
    }

    public static IEnumerable<CookieKey> Keys(Platform platform) =>
        platform.Shared.Scan(CookieKey.Table).Select(row => new CookieKey(platform.Reveal(row.Record.Xml)));

    /// <summary>The first key of a day wins, so replicas that each find none still end up with the same one.</summary>
    public static void AddKey(Platform platform, CookieKey key, Instant realTime)
    {
        var day = realTime.InUtc().Date.AtMidnight().InUtc().ToInstant().Key();
        if (platform.Shared.Get(CookieKey.Table, day) is null)
        {
            platform.Shared.Set(CookieKey.Table, day, new CookieKey(platform.Conceal(key.Xml)));
        }
    }
}
