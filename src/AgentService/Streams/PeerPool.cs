using Parley.Cluster.Seam;
using Parley.Cluster.Serving;

namespace Parley.AgentService.Streams;

/// <summary>A server's connections to its neighbours, kept from one solve to the next.</summary>
internal sealed class PeerPool(Dialing dialing) : IDisposable
{
    private readonly Dictionary<(string Name, string Url), Peer> _peers = [];

    public V1.Agent.AgentClient ClientFor(Seat seat)
    {
        lock (_peers)
        {
            if (!_peers.TryGetValue((seat.Name, seat.Url), out var peer))
            {
                var url = Address.Parse(seat.Url, usesTls: dialing.Tls is not null);
                _peers[(seat.Name, seat.Url)] = peer = new Peer(url, seat.Name, dialing);
            }
            return new V1.Agent.AgentClient(peer.Calls);
        }
    }

    public void Dispose()
    {
        lock (_peers)
        {
            foreach (var peer in _peers.Values) peer.Dispose();
        }
    }
}
