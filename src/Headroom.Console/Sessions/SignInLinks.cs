using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;

namespace Headroom.WebConsole.Sessions;

/// <summary>Links that sign a browser in once, as the operator or to one scope.</summary>
public static class SignInLinks
{
    /// <summary>The path of a link, up to its secret.</summary>
    public const string Prefix = Addresses.SignIn + "/once/";

    /// <summary>Makes a link for the operator, and returns its path.</summary>
    public static async Task<string> MakeAsync(HeadroomEngine engine) =>
        Prefix + (await engine.RunAsync(Credential.System, SignInOperations.MakeLink(DateTimeOffset.UtcNow))).Value;

    internal static void MapSignInLinks(this IEndpointRouteBuilder routes) => routes.MapConsoleRoute(Prefix + "{secret}", async context =>
    {
        var engine = routes.ServiceProvider.GetRequiredService<HeadroomEngine>();
        if ((await engine.RunAsync(Credential.System, SignInOperations.UseScopeLink(context["secret"]))).Value is { } token)
        {
            context.SignIn(new Session { TokenId = token.Id }, "/");
        }
        else if ((await engine.RunAsync(Credential.System, SignInOperations.UseLink(context["secret"], DateTimeOffset.UtcNow))).Value)
        {
            context.SignIn(Session.OfAdmin(engine), "/");
        }
        else
        {
            context.GoTo(Addresses.SignIn, new Notice("That link has been used or has expired. Ask for a new one.", IsBad: true));
        }
    });
}
