using Headroom.Server.Access;
using Headroom.Server.Accounts;
using Headroom.Server.Audit;
using Headroom.Server.Claims;
using Headroom.Server.CloudStack;
using Headroom.Server.Definitions;
using Headroom.Server.Hosting;
using Headroom.Server.KubeDc;
using Headroom.Server.Metering;
using Headroom.Server.Notifications;
using Headroom.Server.OpenApi;
using Headroom.Server.OpenFeature;
using Headroom.Server.Payments;
using Headroom.Server.Plans;
using Headroom.Server.Policies;
using Headroom.Server.Proxies;
using Headroom.Server.Quotas;
using Headroom.Server.Requests;
using Headroom.Server.Usage;
using Headroom.Server.Verification;

namespace Headroom.Server;

/// <summary>Puts the server together. A new feature or outside system is a line in each of the two lists.</summary>
public static class HeadroomServer
{
    /// <summary>Opens the store and builds the server, ready to start.</summary>
    /// <param name="settings">Values that override those of the environment, under the names in <see cref="ServerSettings"/>.</param>
    /// <param name="customize">Adds or replaces services.</param>
    public static WebApplication Build(IEnumerable<KeyValuePair<string, string?>> settings, Action<WebApplicationBuilder>? customize = null)
    {
        var builder = WebHosting.CreateBuilder(settings);
        builder.AddEngine();
        builder.AddOidc();
        builder.AddPayments();
        builder.AddOutsideMetering();
        builder.AddNotifications();
        builder.AddConsole();
        builder.AddTelemetry();
        customize?.Invoke(builder);

        var app = builder.Build();
        try
        {
            Map(app);
            return app;
        }
        catch
        {
            app.DisposeAsync().AsTask().GetAwaiter().GetResult();
            throw;
        }
    }

    private static void Map(WebApplication app)
    {
        var api = new Api(app);
        BrowserOrigins.Use(api);
        app.Use(GateRoutes.KeepAtGateAsync).UseRouting().Use(Unrouted.AnswerAsync);
        api.MapHealth();
        api.MapMetrics();
        api.MapTestClock();
        api.MapDefinitions();
        api.MapClaims();
        api.MapUsage();
        api.MapBatch();
        api.MapGate();
        api.MapQuotas();
        api.MapOpenFeature();
        api.MapAudit();
        api.MapSubscriptions();
        api.MapAccounts();
        api.MapPayments();
        api.MapStatements();
        api.MapBilling();
        api.MapPolicies();
        api.MapRequests();
        api.MapNotifications();
        api.MapCloudStack();
        api.MapTokens();
        api.MapSignups();
        api.MapVerification();
        api.MapApiDescription();
        app.MapConsole();
    }
}
