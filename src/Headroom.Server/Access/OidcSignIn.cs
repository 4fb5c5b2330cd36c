using Headroom.WebConsole;
using Headroom.WebConsole.Sessions;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Authentication.OpenIdConnect;
using Microsoft.Extensions.Options;

namespace Headroom.Server.Access;

/// <summary>
/// Signs browsers in through the provider, by the code flow with PKCE. The handler is called from its two routes:
/// registered as a scheme, it would put authentication middleware in front of the API.
/// </summary>
internal static class OidcSignIn
{
    private const string Callback = Addresses.SingleSignOn + "/callback";
    private static readonly AuthenticationScheme Scheme = new("oidc", null, typeof(OpenIdConnectHandler));

    public static void AddOidcSignIn(this IServiceCollection services, OidcSettings settings)
    {
        services.AddWebEncoders().AddTransient<OpenIdConnectHandler>();
        services.AddSingleton<IPostConfigureOptions<OpenIdConnectOptions>, OpenIdConnectPostConfigureOptions>();
        services.Configure<OpenIdConnectOptions>(Scheme.Name, options =>
        {
            options.Authority = settings.Authority;
            options.ClientId = settings.ClientId;
            options.ClientSecret = settings.ClientSecret;
            options.CallbackPath = Callback;
            options.ResponseType = "code";
            options.ResponseMode = "query";
            options.MapInboundClaims = false;
            options.BackchannelTimeout = TimeSpan.FromSeconds(10);
            options.BackchannelHttpHandler = OutboundHttp.Handler();
            options.RequireHttpsMetadata = !new Uri(settings.Authority!).IsLoopback;
            options.Scope.Clear();
            foreach (var scope in $"openid {settings.Scopes}".Split(' ', StringSplitOptions.RemoveEmptyEntries).Distinct())
            {
                options.Scope.Add(scope);
            }

            foreach (var cookie in new[] { options.NonceCookie, options.CorrelationCookie })
            {
                (cookie.SameSite, cookie.SecurePolicy) = (SameSiteMode.Lax, CookieSecurePolicy.SameAsRequest);
            }

            options.Events.OnTicketReceived = AdmitAsync;
            options.Events.OnRemoteFailure = failure =>
            {
                failure.HandleResponse();
                return TurnAwayAsync(failure.HttpContext, "Signing in through the provider did not succeed. Try again.", failure.Failure);
            };
        });
    }

    public static void MapOidcSignIn(this WebApplication app)
    {
        app.MapVisit(Addresses.SingleSignOn, async visit =>
        {
            try
            {
                await (await HandlerAsync(visit.Http)).ChallengeAsync(new() { RedirectUri = Addresses.Local(visit.Query("then")) });
            }
            catch (InvalidOperationException fault)
            {
                await TurnAwayAsync(visit.Http, "The sign-in provider can't be reached.", fault);
            }
        });
        app.MapVisit(Callback, async visit => await (await HandlerAsync(visit.Http)).HandleRequestAsync());
    }

    private static async Task<OpenIdConnectHandler> HandlerAsync(HttpContext http)
    {
        // Behind a proxy, the address that the provider knows is the public one.
        if (http.RequestServices.GetRequiredService<ConsoleOptions>().PublicUrl is { } home)
        {
            (http.Request.Scheme, http.Request.Host) = (home.Scheme, new HostString(home.Authority));
        }

        var handler = http.RequestServices.GetRequiredService<OpenIdConnectHandler>();
        await handler.InitializeAsync(Scheme, http);
        return handler;
    }

    private static Task AdmitAsync(TicketReceivedContext ticket)
    {
        ticket.HandleResponse();
        var services = ticket.HttpContext.RequestServices;
        var (caller, refusal) = services.GetRequiredService<OidcCallers>().Map(ticket.Principal!.Claims);
        if (caller is null)
        {
            return TurnAwayAsync(ticket.HttpContext, refusal!.Detail, null);
        }

        services.GetRequiredService<Visit>().SignIn(Session.Of(caller), ticket.ReturnUri);
        return Task.CompletedTask;
    }

    private static Task TurnAwayAsync(HttpContext http, string why, Exception? cause)
    {
        if (cause is not null)
        {
            LogFailure(http.RequestServices.GetRequiredService<ILogger<OpenIdConnectHandler>>(), cause.Message, null);
        }

        http.RequestServices.GetRequiredService<Visit>().GoTo(Addresses.SignIn, new Notice(why, IsBad: true));
        return Task.CompletedTask;
    }

    private static Action<ILogger, string, Exception?> LogFailure { get; } =
        LoggerMessage.Define<string>(LogLevel.Warning, default, "A sign-in through the provider failed: {Cause}");
}
