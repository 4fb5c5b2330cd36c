using Headroom.Engine;
using Microsoft.Extensions.DependencyInjection;

namespace Headroom.Tests.Notifications;

internal static class Outbox
{
    /// <summary>Returns once all that is due has been tried, whichever replica took it.</summary>
    public static async Task Deliver(this TestServer server)
    {
        foreach (var replica in server.Replicas)
        {
            await replica.Services.GetRequiredService<HeadroomEngine>().DrainAsync();
        }
    }

    public static async Task<IReadOnlyList<DeliveryRow>> Deliveries(this TestServer server, string query = "")
    {
        await server.Deliver();
        return (await server.Get("/v1/deliveries" + query).Is(200)).As<Page<DeliveryRow>>().Items;
    }
}
