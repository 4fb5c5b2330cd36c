using System.Globalization;
using Headroom.Core.Outbox;
using Headroom.Core.Payments;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Outbox;
using Headroom.Engine.Payments;
using Headroom.Server.Hosting;
using Headroom.Server.Payments;
using Stripe;

namespace Headroom.Server.StripeBilling;

internal static class StripeSetup
{
    private const string DefaultRereadMinutes = "360";

    // A call and the SDK's one retry together stay within the outbox's time limit for a delivery.
    private static readonly TimeSpan CallTimeout = TimeSpan.FromSeconds(20);

    public static void AddStripe(WebApplicationBuilder builder)
    {
        var (configuration, services) = (builder.Configuration, builder.Services);
        var key = configuration.Variable("STRIPE_SECRET_KEY");
        if (key is null || key.Any(char.IsWhiteSpace))
        {
            throw Missing("STRIPE_SECRET_KEY");
        }

        var secrets = configuration.Variables("STRIPE_WEBHOOK_SECRET") is [_, ..] given ? given : throw Missing("STRIPE_WEBHOOK_SECRET");
        var every = RereadInterval(configuration.Variable("STRIPE_REREAD_MINUTES") ?? DefaultRereadMinutes);
        var apiBase = ApiBase(configuration.Variable("STRIPE_API_BASE"));

        services.AddKeyedSingleton(nameof(StripeClient), (_, _) => OutboundHttp.Client(CallTimeout));
        services.AddSingleton(found => new StripeClient(
            key,
            httpClient: new SystemNetHttpClient(
                found.GetRequiredKeyedService<HttpClient>(nameof(StripeClient)), maxNetworkRetries: 1, enableTelemetry: false),
            apiBase: apiBase.AbsoluteUri.TrimEnd('/')));
        services.AddSingleton(new ReturnAddresses(configuration));
        services.AddSingleton(found => new StripeWebhook(found.GetRequiredService<HeadroomEngine>(), secrets));
        services.AddSingleton(found =>
            new StripeFollower(found.GetRequiredService<HeadroomEngine>(), found.GetRequiredService<StripeReader>(), every));
        services.AddSingleton<StripeReader>().AddSingleton<StripeCatalog>().AddSingleton<StripeWriter>();
        services.AddSingleton<StripePaymentReader>().AddSingleton<StripeCharges>().AddSingleton<StripePaymentSender>();
        services.AddSingleton<IListener, StripeCharger>().AddSingleton<IListener, PaymentListener>();
        services.AddSingleton<StripeSelfService>().AddSingleton<IPaymentGateway, StripeGateway>();
        services.AddSingleton(new ProviderRoutes(StripeRoutes.Map));
        services.AddSingleton<IChannel>(found => new Channel<StripeFollower>(StripeSync.Channel, found, (follower, message, stop) =>
            follower.SyncAsync(message.Target, isScheduled: message.Payload == StripeSync.Scheduled, stop)));
        services.AddSingleton<IChannel>(found => new Channel<StripeFollower>(StripeSync.ChargeChannel, found, (follower, message, stop) =>
            follower.SyncChargeAsync(message.Target, stop)));
        services.AddSingleton<IChannel>(found => new Channel<StripePaymentSender>(StripeCharger.Channel, found, (sender, message, stop) =>
            sender.SendAsync(message.Target, message.Payload, stop)));
    }

    private static SetupException Missing(string name) =>
        new($"With BILLING_PROVIDER=stripe, {name} must be set to its value from Stripe's dashboard.");

    private static Uri ApiBase(string? text) =>
        Uri.TryCreate(text ?? StripeClient.DefaultApiBase, UriKind.Absolute, out var address) && address.Scheme is "http" or "https"
            ? address
            : throw new SetupException("STRIPE_API_BASE must be an address such as http://127.0.0.1:12111.");

    private static Duration RereadInterval(string text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var minutes) && minutes is >= 1 and <= 43_200
            ? Duration.FromMinutes(minutes)
            : throw new SetupException($"STRIPE_REREAD_MINUTES must be 1 to 43200, not {Names.Quote(text)}.");

    // The engine's constructor needs the channels, so a channel resolves the services that need the engine only when it is used.
    private sealed class Channel<T>(string name, IServiceProvider services, Func<T, Message, CancellationToken, Task> deliver) : IChannel
        where T : notnull
    {
        public string Name => name;

        public async Task DeliverAsync(Message message, CancellationToken cancellation)
        {
            try
            {
                await deliver(services.GetRequiredService<T>(), message, cancellation);
            }
            catch (Exception fault) when (StripeFaults.Explain(fault) is { } refusal)
            {
                throw refusal.AsException();
            }
        }
    }
}
