using Headroom.Server.Hosting;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;

namespace Headroom.Server.Payments;

/// <summary>Where a provider may send a browser back to. It follows from the settings, never from a request's <c>Host</c>.</summary>
internal sealed class ReturnAddresses(IConfiguration configuration)
{
    private readonly Uri? home = configuration.Variable("PUBLIC_URL") is { } text ? Setting(text, "HEADROOM_PUBLIC_URL") : null;
    private readonly Uri[] others = [.. configuration.Variables("BILLING_RETURN_ORIGINS").Select(text => Setting(text, "BILLING_RETURN_ORIGINS"))];

    public Uri Resolve(string? given, string field, IServer server)
    {
        var own = home ?? Listening(server) ?? others.FirstOrDefault()
            ?? throw Refusal.Conflict("Headroom does not know its own address. An operator must set HEADROOM_PUBLIC_URL.").AsException();
        return Uri.TryCreate(own, Names.Text(given, field, 2000) ?? "", out var address) && IsWeb(address)
            && others.Append(own)
                .Any(origin => Uri.Compare(origin, address, UriComponents.SchemeAndServer, UriFormat.UriEscaped, StringComparison.Ordinal) == 0)
            ? address
            : throw Refusal.Invalid(field, $"{Names.Quote(given)} is not at one of this installation's own addresses").AsException();
    }

    private static Uri? Listening(IServer server) => server.Features.Get<IServerAddressesFeature>()?.Addresses
        .Select(text => Uri.TryCreate(text, UriKind.Absolute, out var address) ? address : null)
        .FirstOrDefault(address => address?.IsLoopback == true);

    private static bool IsWeb(Uri address) => address is { Scheme: "http" or "https", UserInfo: "" };

    private static Uri Setting(string text, string name) => Uri.TryCreate(text, UriKind.Absolute, out var address) && IsWeb(address)
        ? address
        : throw new SetupException($"{name} must be an address such as https://billing.example.com, without a user name.");
}
