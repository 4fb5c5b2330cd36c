using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;

namespace Headroom.Client;

/// <summary>Adds Headroom to an application's services.</summary>
public static class HeadroomRegistration
{
    /// <summary>
    /// Registers one shared <see cref="HeadroomClient"/>, with the application's logger and <see cref="TimeProvider"/>.
    /// A later call replaces an earlier one, which is how a test puts a double in its place.
    /// </summary>
    public static HeadroomBuilder AddHeadroom(this IServiceCollection services, Action<HeadroomClientOptions> configure)
    {
        services.Replace(ServiceDescriptor.Singleton(provider =>
        {
            var options = new HeadroomClientOptions
            {
                TimeProvider = provider.GetService<TimeProvider>(),
                Logger = provider.GetService<ILogger<HeadroomClient>>(),
            };
            configure(options);
            return new HeadroomClient(options);
        }));
        return new(services);
    }
}

/// <summary>What <see cref="HeadroomRegistration.AddHeadroom"/> returns, for other packages to extend.</summary>
public sealed class HeadroomBuilder
{
    internal HeadroomBuilder(IServiceCollection services) => Services = services;

    /// <summary>The application's services.</summary>
    public IServiceCollection Services { get; }
}
