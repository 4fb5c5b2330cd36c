using System.Net;
using System.Net.Sockets;
using Headroom.Storage.Postgres;

namespace Headroom.Testing;

/// <summary>A network between a server and PostgreSQL, on loopback, that fails when it is told to.</summary>
public sealed class DatabaseProxy : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource closed = new();
    private readonly (string Host, int Port) target;
    private int commitsToCut;
    private int cuts;
    private int roundTrips;
    private long allowance = long.MaxValue;

    public DatabaseProxy(string database)
    {
        listener.Start();
        var settings = PostgresAddress.Parse(database);
        target = settings.Host!.Split(':') is [var host, var port] ? (host, int.Parse(port, null)) : (settings.Host, settings.Port);
        (settings.Host, settings.Port, settings.SslMode) = ("127.0.0.1", ((IPEndPoint)listener.LocalEndpoint).Port, Npgsql.SslMode.Disable);
        Database = settings.ToString();
        _ = AcceptAsync(closed.Token);
    }

    /// <summary>The address that leads through the proxy.</summary>
    public string Database { get; }

    /// <summary>How many commits have succeeded without their client being told.</summary>
    public int Cuts => cuts;

    /// <summary>How often the server has said that it is ready for the next query.</summary>
    public int RoundTrips => roundTrips;

    public bool IsSilent => Interlocked.Read(ref allowance) <= 0;

    public void CutAfterCommits(int count) => Interlocked.Exchange(ref commitsToCut, count);

    /// <summary>Once clients have sent this much more, nothing passes either way, and no connection is closed.</summary>
    public void FallSilent(long afterBytes = 0) => Interlocked.Exchange(ref allowance, afterBytes);

    public void Heal() => Interlocked.Exchange(ref allowance, long.MaxValue);

    public void Dispose()
    {
        closed.Cancel();
        listener.Dispose();
        closed.Dispose();
    }

    private async Task AcceptAsync(CancellationToken stop)
    {
        while (true)
        {
            _ = RelayAsync(await listener.AcceptSocketAsync(stop), stop);
        }
    }

    private async Task RelayAsync(Socket accepted, CancellationToken stop)
    {
        using var client = accepted;
        using var server = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = client.NoDelay = true };
        await server.ConnectAsync(target.Host, target.Port, stop);
        await Task.WhenAny(PumpAsync(client, server, fromClient: true, stop), PumpAsync(server, client, fromClient: false, stop));
    }

    private async Task PumpAsync(Socket from, Socket to, bool fromClient, CancellationToken stop)
    {
        var buffer = new byte[16384];
        while (true)
        {
            var count = await from.ReceiveAsync(buffer, stop);
            Interlocked.Add(ref allowance, fromClient ? -count : 0);
            while (IsSilent)
            {
                await Task.Delay(10, stop);
            }

            if (count == 0)
            {
                return;
            }

            if (!fromClient && buffer.AsSpan(0, count).IndexOf("COMMIT\0"u8) >= 0 && Interlocked.Decrement(ref commitsToCut) >= 0)
            {
                Interlocked.Increment(ref cuts);
                return;
            }

            Interlocked.Add(ref roundTrips, fromClient ? 0 : buffer.AsSpan(0, count).Count("Z\0\0\0\u0005"u8));
            await to.SendAsync(buffer.AsMemory(0, count), stop);
        }
    }
}
