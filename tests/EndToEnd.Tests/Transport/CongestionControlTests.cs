using System.Net;
using System.Net.Sockets;
using System.Text;
using Parley.Cluster.Routing;

namespace Parley.EndToEnd.Tests.Transport;

public sealed class CongestionControlTests
{
    /// <summary>Linux lets every program choose Reno, whatever its default is.</summary>
    [Fact]
    public async Task A_direct_route_is_not_paced_by_its_own_bursts()
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();

        await using var stream = (NetworkStream)await Routes.Direct(new Uri($"http://{listener.LocalEndpoint}"))(default);

        Assert.True(stream.Socket.Connected);
        if (!OperatingSystem.IsLinux()) return;
        var name = new byte[16];
        stream.Socket.GetRawSocketOption(optionLevel: 6, optionName: 13, name);
        Assert.DoesNotContain("bbr", Encoding.ASCII.GetString(name));
    }
}
