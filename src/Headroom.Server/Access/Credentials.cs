using System.Runtime.CompilerServices;
using Headroom.Engine.Access;

namespace Headroom.Server.Access;

/// <summary>Reads the credential from a request. The engine checks it.</summary>
public sealed class Credentials(IEnumerable<IBearerVerifier> verifiers)
{
    private const string Scheme = "Bearer ";
    private readonly IBearerVerifier[] verifiers = [.. verifiers];

    // The web server gives each request of a connection the same string while the header stays the same, so a secret is hashed once.
    private readonly ConditionalWeakTable<string, StrongBox<Credential>> known = [];

    public ValueTask<Credential> OfAsync(HttpContext http)
    {
        var header = (string?)http.Request.Headers.Authorization;
        if (header is not null && known.TryGetValue(header, out var same))
        {
            return new(same.Value);
        }

        var bearer = header?.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase) == true ? header[Scheme.Length..].Trim() : null;
        foreach (var verifier in verifiers)
        {
            if (bearer is not null && verifier.Recognizes(bearer))
            {
                return verifier.VerifyAsync(bearer, http);
            }
        }

        var credential = Credential.Bearer(bearer);
        if (header is not null)
        {
            known.TryAdd(header, new(credential));
        }

        return new(credential);
    }
}

/// <summary>Verifies bearer tokens that are not Headroom's own.</summary>
public interface IBearerVerifier
{
    bool Recognizes(string bearer);

    /// <summary>Gives a verified caller, or a refused credential that says why.</summary>
    ValueTask<Credential> VerifyAsync(string bearer, HttpContext http);
}
