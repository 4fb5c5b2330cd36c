using Microsoft.Extensions.Time.Testing;

namespace Headroom.Client.Tests;

/// <summary>A real server, reached over a <see cref="Tests.Wire"/> by clients whose time stands still.</summary>
public abstract class WiredTests : IAsyncLifetime
{
    protected TestServer Server { get; private set; } = null!;

    protected FakeTimeProvider Time { get; } = new();

    private protected Wire Wire { get; } = new();

    public async Task InitializeAsync() => Server = await TestServer.StartAsync(given: Given.Acme);

    public async Task DisposeAsync()
    {
        Wire.Dispose();
        await Server.DisposeAsync();
    }

    protected HeadroomClient Connect(Action<HeadroomClientOptions>? configure = null) => Server.Client(options =>
    {
        (options.Handler, options.TimeProvider) = (Wire, Time);
        configure?.Invoke(options);
    });
}
