using Headroom.Core.Access;
using Headroom.Core.Audit;
using Headroom.Core.Notifications;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Engine.Access;
using Headroom.Engine.Notifications;
using Headroom.Engine.Stores;

namespace Headroom.Engine;

/// <summary>Brings a store's <see cref="Secrets"/> under the key that a server was started with, or under none.</summary>
internal static class KeyChange
{
    /// <summary>Whether there is anything to do. It throws if the store's secrets can't be read.</summary>
    public static bool IsNeeded(IState state, EngineOptions options)
    {
        var stored = state.Root(Roots.Shared).Get(StoredKeyId.Table)?.Id;
        var isReadable = stored is null || stored == options.Settings.Cipher?.KeyId || stored == options.FormerCipher?.KeyId;
        if (isReadable || options.DiscardsLostSecrets)
        {
            return stored != options.Settings.Cipher?.KeyId;
        }

        throw new StoreException(
            $"The store's secrets are encrypted with {(options.Settings.Cipher is null ? "a" : "another")} key. Give it as "
            + "HEADROOM_ENCRYPTION_KEY, or as HEADROOM_FORMER_ENCRYPTION_KEY to change it. If it is lost, start once with "
            + "HEADROOM_DISCARD_LOST_SECRETS=true.");
    }

    public static void Run(Platform platform, EngineOptions options)
    {
        if (!IsNeeded(platform.State, options))
        {
            return;
        }

        var (shared, cipher) = (platform.Shared, options.Settings.Cipher);
        var former = shared.Get(StoredKeyId.Table)?.Id;
        var isLost = former is not null && former != options.FormerCipher?.KeyId;
        shared.Set(StoredKeyId.Table, "", cipher is null ? null : new StoredKeyId(cipher.KeyId));
        string? Convert(string? stored) =>
            stored is null || isLost ? null : platform.Conceal(former is null ? stored : options.FormerCipher!.Decrypt(stored));

        // Earlier backups hold the cookie keys, and a new one costs no more than signing in again.
        shared.Scan(CookieKey.Table).ToList().ForEach(row => shared.Set(CookieKey.Table, row.Key, null));
        foreach (var (id, token) in shared.Scan(Token.Table).Where(row => row.Record.SigningKey is not null).ToList())
        {
            shared.Set(Token.Table, id, token with { SigningKey = Convert(token.SigningKey) });
        }

        foreach (var (name, webhook) in Webhooks.All(platform))
        {
            shared.Set(WebhookList.Table, "", new WebhookList(Webhooks.All(platform).With(name, webhook with
            {
                Secret = Convert(webhook.Secret) ?? platform.Conceal(WebhookOperations.NewSecret()),
                FormerSecret = Convert(webhook.FormerSecret),
                FormerSecretEnds = isLost ? null : webhook.FormerSecretEnds,
            })));
        }

        platform.Audit(isLost ? "secrets.discard" : "secrets.rekey", null);
    }
}
