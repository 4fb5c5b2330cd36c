using System.Net;
using System.Net.Sockets;
using Headroom.Kubernetes.Admission;
using Headroom.Kubernetes.Webhooks;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using OpenTelemetry.Metrics;

namespace Headroom.Kubernetes;

/// <summary>The running operator: the webhook over TLS, health and metrics over plain HTTP, and the controllers.</summary>
public sealed class HeadroomOperator : IAsyncDisposable
{
    private readonly WebApplication app;
    private KubeApi? cluster;
    private HeadroomClient? client;
    private OperatorService? service;
    private ListenOptions? webhook;
    private ListenOptions? metrics;

    private HeadroomOperator(WebApplicationBuilder builder, OperatorSettings settings)
    {
        var (webhookAddress, metricsAddress) = (Address(settings.WebhookListen), Address(settings.MetricsListen));
        var tls = WebhookTls.Options(() => service!.Credentials.Certificate, settings.ClientCaFile);
        builder.WebHost.UseUrls().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(webhookAddress, listener => (webhook = listener).UseHttps(tls));
            kestrel.Listen(metricsAddress, listener => metrics = listener);
        });
        builder.Services.AddSingleton<OperatorMetrics>().AddOpenTelemetry().WithMetrics(meters => meters
            .AddMeter(OperatorMetrics.Name, "System.Runtime")
            .AddPrometheusExporter(prometheus => prometheus.ScrapeResponseCacheDurationMilliseconds = 0));
        app = builder.Build();
        app.MapGet("/healthz", () => service!.ExecuteTask is { IsCompleted: true } ? Results.StatusCode(503) : Results.Text("ok\n"));
        app.MapGet("/readyz", () => service!.IsReady ? Results.Text("ok\n") : Results.StatusCode(503));
        app.MapPrometheusScrapingEndpoint();
        app.MapPost(ReviewEndpoint.Route, http => service!.Reviews.ServeAsync(http));
    }

    public Uri WebhookUrl => new($"https://{webhook!.IPEndPoint}");

    public Uri MetricsUrl => new($"http://{metrics!.IPEndPoint}");

    /// <param name="builder">Brings Kestrel, routing and logging, and may bring the clock as a <see cref="TimeProvider"/>.</param>
    /// <param name="settings">How to run.</param>
    /// <param name="server">Headroom's address.</param>
    /// <param name="token">An operator's token, unless <see cref="OperatorSettings.TokenSecret"/> holds it.</param>
    /// <param name="stop">Gives up starting.</param>
    public static async Task<HeadroomOperator> StartAsync(
        WebApplicationBuilder builder, OperatorSettings settings, Uri server, string? token, CancellationToken stop)
    {
        var started = new HeadroomOperator(builder, settings);
        try
        {
            started.service = new(await started.ConnectAsync(settings, server, token, stop), () => started.WebhookUrl.Port);
            await started.app.StartAsync(stop);
            await started.service.StartAsync(CancellationToken.None);
            return started;
        }
        catch
        {
            await started.DisposeAsync();
            throw;
        }
    }

    /// <summary>Waits for the signal to stop. It throws if the operator fails before that.</summary>
    public async Task WaitAsync(CancellationToken stop) => await await Task.WhenAny(app.WaitForShutdownAsync(stop), service!.ExecuteTask!);

    public async ValueTask DisposeAsync()
    {
        await app.StopAsync();
        await (service?.StopAsync(CancellationToken.None) ?? Task.CompletedTask);
        service?.Dispose();
        client?.Dispose();
        cluster?.Dispose();
        await app.DisposeAsync();
    }

    private static IPEndPoint Address(string text) =>
        IPEndPoint.TryParse(text.Replace("*", Socket.OSSupportsIPv6 ? "[::]" : "0.0.0.0", StringComparison.Ordinal), out var address)
            ? address
            : throw new OperatorSetupException($"{Names.Quote(text)} is not an address to listen on, such as 127.0.0.1:9443 or *:9443.");

    private async Task<OperatorContext> ConnectAsync(OperatorSettings settings, Uri server, string? token, CancellationToken stop)
    {
        var meters = app.Services.GetRequiredService<OperatorMetrics>();
        cluster = new(Connections.ToCluster(settings), meters);
        try
        {
            client = Connections.ToServer(server, token ?? await Connections.TokenAsync(cluster, settings, stop));
            return new()
            {
                Cluster = cluster,
                Headroom = client,
                Settings = settings,
                ClusterName = await Connections.ClusterNameAsync(cluster, settings, stop),
                Time = app.Services.GetService<TimeProvider>() ?? TimeProvider.System,
                Log = app.Services.GetRequiredService<ILoggerFactory>().CreateLogger("Headroom.Operator"),
                Metrics = meters,
            };
        }
        catch (Exception fault) when (fault is KubeException or HttpRequestException)
        {
            throw new OperatorSetupException($"The cluster's API server can't be used: {fault.Message}", fault);
        }
    }
}
