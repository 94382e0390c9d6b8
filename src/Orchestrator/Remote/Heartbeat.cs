using Parley.Cluster.Seam;

namespace Parley.Orchestrator.Remote;

/// <summary>
/// Keeps a solve's leases alive on its servers, and frees it there in the end. The replies also show a deadlock, which a bad
/// frame can cause by sending agents down different paths: every server idle, with no frame on its way and the earliest round
/// still open, twice in a row. That is Mattern's four-counter test, and no delay can make it hold.
/// </summary>
internal sealed class Heartbeat(string solveId) : IAsyncDisposable
{
    /// <summary>Outlasts a beat that is lost and the next one that is slow.</summary>
    public static readonly TimeSpan ShortestLease = TimeSpan.FromSeconds(6);

    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan Deadline = TimeSpan.FromSeconds(2);

    /// <summary>Between two looks at servers that are coming to rest.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(20);

    private readonly PeriodicTimer _timer = new(Interval);
    private readonly TaskCompletionSource<ClusterException> _deadlock = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly List<AgentLink> _links = [];
    private (int Epoch, Task Settled) _cut = (-1, Task.CompletedTask);

    /// <summary>Completes only if the agents wait for each other for ever.</summary>
    public Task<ClusterException> Deadlock => _deadlock.Task;

    /// <summary>Adds a server that is about to be handed the solve.</summary>
    public void Include(AgentLink link)
    {
        lock (_links)
        {
            if (_links.Contains(link)) return;

            _links.Add(link);
            if (_links.Count == 1) _ = BeatAsync();
        }
    }

    /// <summary>Makes the servers give up an epoch's round. All callers wait for the same end.</summary>
    /// <returns>Completes once the servers are at rest, so that their agents agree on their best point.</returns>
    /// <exception cref="OutageException">A server does not answer, or has lost the solve.</exception>
    public Task CutShortAsync(int epoch)
    {
        lock (_links)
        {
            if (_cut.Epoch != epoch) _cut = (epoch, AwaitRestAsync([.. _links], epoch));
            return _cut.Settled;
        }
    }

    /// <summary>Lets go of the solve without freeing it, so that its servers keep it for the rest of their leases.</summary>
    public void Detach()
    {
        lock (_links) _links.Clear();
    }

    public async ValueTask DisposeAsync()
    {
        _timer.Dispose();
        var request = new V1.CloseRequest { SolveId = solveId };
        await CallAllAsync(Links(), client => client.CloseAsync(request, deadline: DateTime.UtcNow + Deadline))
            .ConfigureAwait(false);
    }

    /// <summary>A server that misses a call is dealt with by the next round, or by the end of its lease.</summary>
    private static async Task<T[]> CallAllAsync<T>(
        AgentLink[] links, Func<V1.Agent.AgentClient, Grpc.Core.AsyncUnaryCall<T>> call)
    {
        var calls = Task.WhenAll(links.Select(link => link.CallAsync(call, CancellationToken.None)));
        await ((Task)calls).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return calls.IsCompletedSuccessfully ? await calls.ConfigureAwait(false) : [];
    }

    /// <summary>A server may have gone on to the next round. One that is behind those that wait has only missed a call.</summary>
    private static bool AreStuck(V1.RenewResponse[] pulses) =>
        pulses.Any(pulse => pulse.Waiting && pulses.All(other => other.Round >= pulse.Round))
        && pulses.All(pulse => (pulse.Epoch, pulse.Step) == (pulses[0].Epoch, pulses[0].Step))
        && AreAtRest(pulses);

    private static bool AreAtRest(V1.RenewResponse[] pulses) =>
        pulses.All(pulse => pulse.Idle) && pulses.Sum(pulse => pulse.FramesSent - pulse.FramesReceived) == 0;

    private async Task AwaitRestAsync(AgentLink[] links, int epoch)
    {
        var request = new V1.RenewRequest { SolveId = solveId, OverdueEpoch = epoch };
        for (V1.RenewResponse[] before = []; ; await Task.Delay(Pause).ConfigureAwait(false))
        {
            var calls = links.Select(link => link.CallAsync(client => client.RenewAsync(request), CancellationToken.None));
            var now = Array.FindAll(await Task.WhenAll(calls).ConfigureAwait(false), pulse => pulse.Epoch == epoch);
            if (AreAtRest(now) && now.SequenceEqual(before)) return;
            before = now;
        }
    }

    private AgentLink[] Links()
    {
        lock (_links) return [.. _links];
    }

    private async Task BeatAsync()
    {
        var request = new V1.RenewRequest { SolveId = solveId };
        V1.RenewResponse[] before = [];
        while (await _timer.WaitForNextTickAsync().ConfigureAwait(false))
        {
            var links = Links();
            var now = await CallAllAsync(links, client => client.RenewAsync(request, deadline: DateTime.UtcNow + Deadline))
                .ConfigureAwait(false);
            if (AreStuck(now) && now.SequenceEqual(before))
            {
                var waiting = string.Join(", ", links.Where((_, seat) => now[seat].Waiting).Select(link => link.Name));
                var round = now.Min(pulse => pulse.Round);
                _deadlock.TrySetResult(new ClusterException(
                    ClusterFault.Broken, $"after a malformed frame, {waiting} would wait for ever in round {round}"));
            }
            before = now;
        }
    }
}
