using System.Net;
using System.Net.Sockets;

namespace Parley.Cluster.Routing;

/// <summary>One way to get a connection to a server: a socket, a proxy or the relay. TLS goes on top of it.</summary>
internal delegate ValueTask<Stream> Route(CancellationToken cancellation);

/// <summary>A route does not lead to its server now. The message says why, and is shown as it is.</summary>
internal sealed class NoRouteException(string message) : IOException(message);

/// <summary>The routes that need no relay.</summary>
internal static class Routes
{
    /// <summary>A firewall that drops packets never answers, so a route that has another behind it gets only this long.</summary>
    private static readonly TimeSpan FirstChoiceTimeout = TimeSpan.FromSeconds(1.5);

    public static Route Direct(Uri url) => cancellation => ConnectAsync(
        CongestionControl.ForBursts(new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true }),
        new DnsEndPoint(url.IdnHost, url.Port), cancellation);

    public static Route UnixSocket(UnixDomainSocketEndPoint path) => cancellation => ConnectAsync(
        new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified), path, cancellation);

    /// <summary>The direct route if it answers soon, and else the other.</summary>
    public static Route[] DirectOr(Uri url, Route? other) => other is null ? [Direct(url)] : [Briefly(Direct(url)), other];

    private static Route Briefly(Route route) => async cancellation =>
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(FirstChoiceTimeout);
        return await route(timeout.Token).ConfigureAwait(false);
    };

    private static async ValueTask<Stream> ConnectAsync(Socket socket, EndPoint server, CancellationToken cancellation)
    {
        try
        {
            await socket.ConnectAsync(server, cancellation).ConfigureAwait(false);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
