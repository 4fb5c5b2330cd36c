using Headroom.Client;
using Headroom.Server.Hosting;

namespace Headroom.Cli.Commands;

/// <summary>The server's address and the token to send to it. This is not a record, so that printing it can't reveal the token.</summary>
internal sealed class Connection(Uri url, string token)
{
    public const string TokenAdvice =
        "The server does not accept the token. Give a valid one with --token or HEADROOM_TOKEN, or its data folder with --data.";

    // Bypasses any proxy named in the environment, which would take a request for this machine, and its token, to another host.
    private static readonly SocketsHttpHandler Direct = new() { UseProxy = false, AllowAutoRedirect = false, UseCookies = false };

    public Uri Url => url;

    public string Token => token;

    /// <summary>
    /// A flag overrides its environment variable. The data folder's token is the last resort, and is only sent to this machine.
    /// </summary>
    public static Connection Find(string? url, string? token, string? data, Func<string, string?> variable)
    {
        var address = FindUrl(url, variable);
        data ??= variable("HEADROOM_DATA") ?? ServerSettings.DefaultData;
        token = (token ?? variable("HEADROOM_TOKEN") ?? variable("HEADROOM_ADMIN_TOKEN") ?? LocalToken(address, data)).Trim();
        return token.Length == 0 || token.AsSpan().ContainsAnyExceptInRange(' ', '~')
            ? throw new CommandException("The token is empty, or holds a character that no token has.", ExitCode.Usage)
            : new(address, token);
    }

    public static Uri FindUrl(string? url, Func<string, string?> variable) =>
        Uri.TryCreate(url ?? variable("HEADROOM_URL") ?? ServerSettings.DefaultUrl, UriKind.Absolute, out var address)
        && address is { Scheme: "http" or "https", UserInfo: "" }
            ? address
            : throw new CommandException(
                $"--url or HEADROOM_URL must be an address such as {ServerSettings.DefaultUrl}, without a user name.", ExitCode.Usage);

    public HeadroomClient Open(TimeSpan? timeout = null) => new(new HeadroomClientOptions
    {
        Url = url,
        Token = token,
        Handler = url.IsLoopback ? Direct : null,
        DecisionTimeout = TimeSpan.FromSeconds(60),
        Timeout = timeout ?? new HeadroomClientOptions().Timeout,
        ReadTimeout = timeout ?? new HeadroomClientOptions().Timeout,
        FailuresBeforePause = 0,
    });

    private static string LocalToken(Uri address, string data)
    {
        if (!address.IsLoopback)
        {
            throw new CommandException(
                $"Give a token for {address.Host} with --token or HEADROOM_TOKEN. The data folder's token is only sent to this machine.");
        }

        var file = Path.GetFullPath(AdminTokenFile.PathIn(data));
        return AdminTokenFile.Read(data) ?? throw new CommandException(
            $"There is no token in {file}. Give one with --token or HEADROOM_TOKEN, or the server's data folder with --data.");
    }
}
