using Headroom.Core.Payments;
using Headroom.Server.Hosting;
using Headroom.Server.StripeBilling;
using Headroom.Server.Whmcs;

namespace Headroom.Server.Payments;

internal static class PaymentSetup
{
    public static void AddPayments(this WebApplicationBuilder builder)
    {
        var name = builder.Configuration.Variable("BILLING_PROVIDER")?.ToLowerInvariant() ?? PaymentProvider.None.Word();
        var provider = Enum.GetValues<PaymentProvider>().Cast<PaymentProvider?>().FirstOrDefault(each => each?.Word() == name)
            ?? throw new SetupException($"BILLING_PROVIDER must be none, stripe or whmcs, not {Names.Quote(name)}.");
        builder.Services.AddSingleton(services => new PaymentDesk(provider, services.GetService<StripeDesk>()));
        if (provider == PaymentProvider.Stripe)
        {
            builder.AddStripe();
        }
        else if (provider == PaymentProvider.Whmcs)
        {
            builder.Services.AddSingleton(WhmcsWebhook.From(builder.Configuration));
        }
    }

    /// <summary>A setting that goes by the name it has in Kube-DC. Like any other, it may also be given with the prefix <c>HEADROOM_</c>.</summary>
    public static string? Variable(this IConfiguration configuration, string name) =>
        new[] { name.Replace("_", "", StringComparison.Ordinal), name }.Select(key => configuration[key]?.Trim()).FirstOrDefault(value => value?.Length > 0);

    /// <summary>A setting that lists values between commas.</summary>
    public static string[] Variables(this IConfiguration configuration, string name) =>
        configuration.Variable(name)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries) ?? [];
}
