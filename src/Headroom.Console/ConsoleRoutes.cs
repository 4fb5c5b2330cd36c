using System.Reflection;
using Headroom.WebConsole.Billing;
using Headroom.WebConsole.Invoicing;
using Headroom.WebConsole.Layout;
using Headroom.WebConsole.Sessions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Components.Web;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Headroom.WebConsole;

/// <summary>Serves each component that has a <c>@page</c> as plain HTML.</summary>
public static class ConsoleRoutes
{
    private const string ContentSecurityPolicy =
        "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

    public static void AddConsolePages(this IServiceCollection services, ConsoleOptions options)
    {
        services.AddSingleton(options).AddSingleton<EncryptedCookies>().AddSingleton<Tenants.Rankings>().AddScoped<PageContext>();
        services.AddSingleton<Tenants.CachedRevenue>().AddSingleton<Tenants.CachedInvoices>().AddSingleton<Tenants.CachedRefusals>();
        services.AddKeysInStore().AddAntiforgery(forms =>
        {
            forms.Cookie.Name = "headroom-form";
            forms.Cookie.SameSite = SameSiteMode.Lax;
            forms.Cookie.SecurePolicy = CookieSecurePolicy.SameAsRequest;
            forms.SuppressXFrameOptionsHeader = true;
        });
        services.LoadKeysOnFirstUse();
    }

    public static void MapConsolePages(this IEndpointRouteBuilder routes)
    {
        foreach (var page in typeof(ConsoleRoutes).Assembly.GetExportedTypes())
        {
            foreach (var route in page.GetCustomAttributes<RouteAttribute>())
            {
                routes.MapMethods(
                    route.Template, [HttpMethods.Get, HttpMethods.Post], http => ServeAsync(http, context => RenderAsync(context, page)));
            }
        }

        routes.MapAssets();
        routes.MapDownloads();
        routes.MapInvoices();
        routes.MapSignInLinks();
    }

    /// <summary>Maps a console route that is not a page, such as a download.</summary>
    public static void MapConsoleRoute(this IEndpointRouteBuilder routes, string pattern, Func<PageContext, Task> serve) =>
        routes.MapGet(pattern, (RequestDelegate)(http => ServeAsync(http, serve)));

    private static async Task ServeAsync(HttpContext http, Func<PageContext, Task> serve)
    {
        var headers = http.Response.Headers;
        headers.ContentSecurityPolicy = ContentSecurityPolicy;
        headers.XContentTypeOptions = "nosniff";
        headers["Referrer-Policy"] = "same-origin";
        headers.CacheControl = "no-cache, no-store";
        headers.Pragma = "no-cache";
        var context = http.RequestServices.GetRequiredService<PageContext>();
        try
        {
            await context.BeginAsync(http);
            await serve(context);
        }
        catch (Exception fault) when (PageContext.ProblemOf(fault) is { } problem)
        {
            if (problem.Code == ProblemCodes.Unauthenticated)
            {
                context.GoTo(Addresses.With(Addresses.SignIn, ("then", context.Address == "/" ? null : context.Address)));
                return;
            }

            context.Fail(problem);
            await RenderAsync(context, typeof(ErrorPage));
        }
    }

    // The page is rendered completely before any of it is sent, so that a refusal during loading can still replace it.
    private static async Task RenderAsync(PageContext context, Type page)
    {
        var (services, response) = (context.Http.RequestServices, context.Http.Response);
        await using var renderer = new HtmlRenderer(services, services.GetRequiredService<ILoggerFactory>());
        var html = await renderer.Dispatcher.InvokeAsync(async () => (await renderer.RenderComponentAsync(page)).ToHtmlString());
        if (!context.IsRedirecting)
        {
            response.ContentType = "text/html; charset=utf-8";
            await response.WriteAsync(html);
        }
    }
}
