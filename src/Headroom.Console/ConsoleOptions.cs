namespace Headroom.WebConsole;

/// <param name="PublicUrl">
/// Where browsers reach the server, if that is known. With <c>https</c>, cookies are marked secure behind a proxy too.
/// </param>
/// <param name="HasSingleSignOn">The server answers <see cref="Addresses.SingleSignOn"/>.</param>
public sealed record ConsoleOptions(Uri? PublicUrl, bool HasSingleSignOn);
