using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Access;

/// <summary>
/// The <see cref="ISecretCipher.KeyId"/> of the key that all of the store's secrets are under. Without one they are plain.
/// </summary>
public sealed record StoredKeyId(string Id)
{
    /// <summary>One row, under the shared root.</summary>
    public static Table<StoredKeyId> Table { get; } = new(8) { Cached = true };
}

/// <summary>Secrets that are needed whole, and so can't be stored as hashes: cookie keys, webhook secrets and signing keys.</summary>
public static class Secrets
{
    /// <summary>The secret as it is stored.</summary>
    public static string Conceal(this Platform platform, string secret) => CipherOf(platform)?.Encrypt(secret) ?? secret;

    public static string Reveal(this Platform platform, string stored) => CipherOf(platform)?.Decrypt(stored) ?? stored;

    // Another replica may have been started with a new key since this one was.
    private static ISecretCipher? CipherOf(Platform platform) =>
        platform.Shared.Get(StoredKeyId.Table)?.Id == platform.Settings.Cipher?.KeyId
            ? platform.Settings.Cipher
            : throw Refusal.Unavailable("The store's secrets are under another key. Restart this server with that key.").AsException();
}
