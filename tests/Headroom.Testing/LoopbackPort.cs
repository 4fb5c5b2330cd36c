using System.Net;
using System.Net.Sockets;

namespace Headroom.Testing;

/// <summary>For a program that can't be told to pick a port itself.</summary>
public static class LoopbackPort
{
    public static int Free()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
