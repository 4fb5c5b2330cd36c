using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using Headroom.Core.Access;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Queueing;

namespace Headroom.Engine.Access;

/// <summary>Turns a credential into a caller. A secret is <c>hr_ID_RANDOM</c>, of which only a hash is stored.</summary>
internal sealed class Authenticator(string? adminToken)
{
    private const int MaxRemembered = 100_000;
    private static readonly Caller Operator = new("operator", Role.Operator);
    private readonly string? adminHash = string.IsNullOrEmpty(adminToken) ? null : Hash(adminToken);

    // By the hash of a secret that has matched. Whether the token still exists is checked every time.
    private readonly ConcurrentDictionary<string, (Token? Token, Caller Caller)> proven = new();
    private int remembered;

    public static string NewSecret(string id) => $"hr_{id}_{RandomNumberGenerator.GetHexString(48, lowercase: true)}";

    public static string Hash(string secret) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(secret)));

    public static string? TokenIdIn(string secret) =>
        secret.StartsWith("hr_", StringComparison.Ordinal) && secret.Split('_') is [_, var id, _] && Names.IsId(id) ? id : null;

    /// <summary>
    /// Whose queue a job waits in: its caller's organization's, else that of the one it names. Unproven credentials all share
    /// one queue, so a stranger can't fill a tenant's.
    /// </summary>
    public string TenantOf(Job job)
    {
        if (Recall(job.Credential) is not { } caller)
        {
            return job.Credential is { SecretHash: null, NamedToken: { } verified } ? verified : "$strangers";
        }

        if (ReferenceEquals(caller, Caller.System))
        {
            return job.IsTimedWork ? "$timers" : job.Operations[^1].Organization?.Text ?? "$system";
        }

        return (caller.Scope?.Organization ?? job.Operations[^1].Organization)?.Text ?? Roots.Shared;
    }

    /// <summary>Who last proved this credential. It may have been revoked since.</summary>
    public Caller? Recall(Credential credential) =>
        credential.SecretHash is { } hash ? proven.GetValueOrDefault(hash).Caller : credential.Caller;

    public bool IsAdmin(Credential credential) => credential.SecretHash is { } hash && Same(adminHash, hash);

    public Caller? Identify(Credential credential, IState state, Instant now)
    {
        var named = credential.NamedToken is { } id ? state.Root(Roots.Shared).Get(Token.Table, id) : null;
        named = named?.HasExpired(now) == true ? null : named;
        if (credential.SecretHash is not { } hash)
        {
            return named?.Caller ?? credential.Caller;
        }

        if (proven.TryGetValue(hash, out var known) && (known.Token is null || named == known.Token))
        {
            return known.Caller;
        }

        var token = Same(named?.Hash, hash) ? named : null;
        var caller = token?.Caller ?? (Same(adminHash, hash) ? Operator : null);
        if (caller is null)
        {
            proven.TryRemove(hash, out _);
            return null;
        }

        if (Interlocked.Increment(ref remembered) % MaxRemembered == 0)
        {
            proven.Clear();
        }

        proven[hash] = (token, caller);
        return caller;
    }

    private static bool Same(string? left, string right) =>
        left is not null && CryptographicOperations.FixedTimeEquals(Encoding.ASCII.GetBytes(left), Encoding.ASCII.GetBytes(right));
}
