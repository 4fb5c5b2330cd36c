using Headroom.Core.Calendar;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Access;
using Headroom.Engine.Outbox;
using Headroom.Engine.Stores;
using Headroom.Engine.Timers;

namespace Headroom.Server.Hosting;

internal static class EngineHosting
{
    /// <summary>
    /// Registers the store and the engine, with every <see cref="IListener"/> and <see cref="IChannel"/> among the
    /// services. They are disposed after the web server has stopped, so each accepted request is answered first.
    /// </summary>
    public static void AddEngine(this WebApplicationBuilder builder)
    {
        var settings = builder.Configuration.Read<ServerSettings>();
        var rules = settings.ToRules();
        builder.Services.AddSingleton(settings);
        builder.Services.AddKeyedSingleton(nameof(HeadroomEngine), ClockOf(settings));
        builder.Services.AddSingleton(services =>
            Storage.Stores.Open(settings.Data, settings.Database, services.GetRequiredService<ILogger<IStore>>()));
        builder.Services.AddSingleton(services => new EngineOptions
        {
            Settings = rules with { Listeners = [.. services.GetServices<IListener>()] },
            Channels = [.. services.GetServices<IChannel>()],
            Clock = services.GetRequiredKeyedService<TimeProvider>(nameof(HeadroomEngine)),
            AdminToken = settings.AdminToken ?? AdminTokenFile.ReadOrCreate(settings.Data),
            FormerCipher = settings.FormerEncryptionKey is { } former ? new SecretCipher(former) : null,
            DiscardsLostSecrets = settings.DiscardLostSecrets,
            QueueSize = settings.QueueSize,
            QueueSizePerTenant = settings.QueueSizePerTenant,
            Lanes = settings.Lanes,
            CacheRecords = settings.CacheRecords,
        });
        builder.Services.AddSingleton(services => new HeadroomEngine(
            services.GetRequiredService<IStore>(),
            services.GetRequiredService<EngineOptions>(),
            services.GetRequiredService<ILogger<HeadroomEngine>>()));
        builder.Services.AddHostedService<Timers>();
    }

    // Only the engine uses the test clock. Cookies, certificates and time-outs use real time.
    private static TimeProvider ClockOf(ServerSettings settings) => settings.TestClock switch
    {
        null => TimeProvider.System,
        var text when Rfc3339.TryParse(text, out var time) => new TestClock(Times.From(time, "--test-clock").ToDateTimeOffset()),
        var text => throw new SetupException($"--test-clock must be a time such as 2026-01-01T00:00:00Z, not {Names.Quote(text)}."),
    };

    private sealed class Timers(HeadroomEngine engine) : BackgroundService
    {
        protected override Task ExecuteAsync(CancellationToken stoppingToken) => engine.KeepTimeAsync(stoppingToken);
    }
}
