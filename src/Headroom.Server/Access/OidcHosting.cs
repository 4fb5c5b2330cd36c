using Headroom.Server.Hosting;

namespace Headroom.Server.Access;

internal static class OidcHosting
{
    /// <summary>The settings and the mapping are always among the services; JWTs are verified only if a provider is named.</summary>
    public static void AddOidc(this WebApplicationBuilder builder)
    {
        var settings = builder.Configuration.Read<OidcSettings>(OidcSettings.Section);
        builder.Services.AddSingleton(settings).AddSingleton<OidcCallers>();
        if (settings.Authority is not null)
        {
            builder.Services.AddSingleton<IBearerVerifier, JwtVerifier>();
        }
    }
}
