using Headroom.Core.Values;
using Headroom.Engine.Payments;
using Headroom.Server.Hosting;
using Headroom.Server.StripeBilling;
using Headroom.Server.Whmcs;

namespace Headroom.Server.Payments;

internal static class PaymentSetup
{
    public const string NoProvider = "none";

    // Each provider registers an IPaymentGateway, and ProviderRoutes if it has routes of its own.
    private static readonly OrderedDictionary<string, Action<WebApplicationBuilder>> Providers = new()
    {
        [NoProvider] = builder => builder.Services.AddSingleton<IPaymentGateway>(new NoCheckoutGateway(null)),
        [StripeCustomers.Provider.Name] = StripeSetup.AddStripe,
        [WhmcsServices.Provider.Name] = WhmcsSetup.AddWhmcs,
    };

    public static IReadOnlyList<string> ProviderNames => [.. Providers.Keys];

    public static void AddPayments(this WebApplicationBuilder builder)
    {
        var name = builder.Configuration.Variable("BILLING_PROVIDER")?.ToLowerInvariant() ?? NoProvider;
        if (!Providers.TryGetValue(name, out var add))
        {
            var choices = $"{string.Join(", ", Providers.Keys.SkipLast(1))} or {Providers.Keys.Last()}";
            throw new SetupException($"BILLING_PROVIDER must be {choices}, not {Names.Quote(name)}.");
        }

        add(builder);
    }
}
