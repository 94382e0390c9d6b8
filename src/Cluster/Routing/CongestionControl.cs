using System.Net.Sockets;

namespace Parley.Cluster.Routing;

/// <summary>
/// Agents send in bursts and then wait for each other. BBR takes one burst in a round trip for the path's bandwidth, and paces
/// the next at that rate, which adds about a hop to every large frame. So where Linux would use it, a connection asks for a
/// controller that sends a window at once.
/// </summary>
internal static class CongestionControl
{
    /// <summary>Linux's IPPROTO_TCP and TCP_CONGESTION, and its longest name for a controller.</summary>
    private const int Tcp = 6, Congestion = 13, LongestName = 16;

    /// <summary>Call before it connects or listens. A system that allows no other controller keeps its own.</summary>
    public static Socket ForBursts(Socket socket)
    {
        if (OperatingSystem.IsLinux() && socket.ProtocolType == ProtocolType.Tcp && IsPaced(socket) && !TrySet(socket, "cubic"u8))
            TrySet(socket, "reno"u8);
        return socket;
    }

    private static bool IsPaced(Socket socket)
    {
        Span<byte> name = stackalloc byte[LongestName];
        try
        {
            return name[..socket.GetRawSocketOption(Tcp, Congestion, name)].StartsWith("bbr"u8);
        }
        catch (SocketException)
        {
            return false;
        }
    }

    private static bool TrySet(Socket socket, ReadOnlySpan<byte> name)
    {
        try
        {
            socket.SetRawSocketOption(Tcp, Congestion, name);
            return true;
        }
        catch (SocketException)
        {
            return false;
        }
    }
}
