using System.Globalization;
using Microsoft.Extensions.Time.Testing;

namespace Headroom.Client.Tests;

/// <summary>A real server, reached over a <see cref="Tests.FaultyNetwork"/> by clients whose time stands still.</summary>
public abstract class NetworkTests : IAsyncLifetime
{
    protected TestServer Server { get; private set; } = null!;

    protected FakeTimeProvider Time { get; } = new(DateTimeOffset.Parse(TestServer.Start, CultureInfo.InvariantCulture));

    private protected FaultyNetwork FaultyNetwork { get; } = new();

    public async Task InitializeAsync() => Server = await TestServer.StartAsync(given: Given.Acme);

    public async Task DisposeAsync()
    {
        FaultyNetwork.Dispose();
        await Server.DisposeAsync();
    }

    protected HeadroomClient Connect(Action<HeadroomClientOptions>? configure = null) => Server.Client(options =>
    {
        (options.Handler, options.TimeProvider) = (FaultyNetwork, Time);
        configure?.Invoke(options);
    });
}
