namespace Headroom.Client;

/// <summary>What an application does for its customers, with an <c>app</c> token.</summary>
public static class SignupCalls
{
    /// <summary>
    /// Makes an organization with its plan and credit (201). If it exists nothing changes (200), so this may be called at every login.
    /// <see cref="ScopeNames.Escape"/> makes a name of any customer id.
    /// </summary>
    public static Task<Result<SignupReply>> SignUpAsync(
        this HeadroomClient client, SignupRequest signup, CancellationToken cancellationToken = default) =>
        client.SendAsync<SignupReply>(
            new(HttpMethod.Post, "/v1/signups", signup) { IsRepeatable = true, IsUrgent = true }, cancellationToken);

    /// <summary>Makes a link that signs a person in to the console once, as a <c>viewer</c> or an <c>admin</c> of a scope.</summary>
    public static Task<Result<SignInLinkReply>> CreateSignInLinkAsync(
        this HeadroomClient client, string scope, string role = "viewer", CancellationToken cancellationToken = default) =>
        client.SendAsync<SignInLinkReply>(
            new(HttpMethod.Post, $"{Paths.Scope(scope)}/sign-in-links", new SignInLinkRequest { Role = role }) { IsUrgent = true },
            cancellationToken);
}
