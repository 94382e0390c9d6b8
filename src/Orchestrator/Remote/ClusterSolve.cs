using Parley.Cluster.Seam;
using Parley.Modeling;
using Parley.Modeling.Text;
using Parley.Orchestrator.Coordination;

namespace Parley.Orchestrator.Remote;

/// <summary>A solve, or a series, on agent servers. At its first step it finds out which of them take part.</summary>
/// <param name="links">The servers.</param>
/// <param name="options">How to solve.</param>
/// <param name="pacing">How often to take checkpoints, and whom to tell of an outage.</param>
/// <param name="id">What the servers know the solve by.</param>
internal sealed class ClusterSolve(
    IReadOnlyList<AgentLink> links, V1.SolveOptions options, Pacing pacing, string id) : IAsyncDisposable
{
    private readonly Heartbeat _heartbeat = new(id);
    private SolveSession? _session;
    private V1.Outline[] _outlines = [];

    public static string NewId() => Guid.NewGuid().ToString("N");

    /// <param name="input">The problem, or null for those that the servers hold.</param>
    /// <param name="control">The rest.</param>
    public async Task<V1.Result> SolveAsync(LoadedModel? input, SolveControl control)
    {
        _session ??= await EnlistAsync(solvesHeld: input is null, control).ConfigureAwait(false);
        return await (input is null ? _session.SolveHeldAsync(_outlines, control) : _session.SolveAsync(input, control))
            .ConfigureAwait(false);
    }

    public async ValueTask DisposeAsync()
    {
        await _heartbeat.DisposeAsync().ConfigureAwait(false);
        if (_session is not null) await _session.DisposeAsync().ConfigureAwait(false);
    }

    private async Task<SolveSession> EnlistAsync(bool solvesHeld, SolveControl control)
    {
        MethodOptions.SettingsOf(options);
        var patience = MethodOptions.PatienceOf(options);
        var descriptions = await new Patience(patience)
            .ReachAllAsync([.. links.Select(link => link.Name)], (index, stop) => links[index].DescribeAsync(id, stop), control)
            .ConfigureAwait(false);
        if (links.GroupBy(link => link.Name).FirstOrDefault(group => group.Count() > 1) is { } twins)
        {
            throw new ClusterException(
                ClusterFault.Denied, $"{string.Join(" and ", twins.Select(link => link.Url))} are both {Quote.Of(twins.Key)}");
        }

        var chosen = links.Zip(descriptions).Where(pair => pair.Second.Outline is not null == solvesHeld).ToArray();
        if (chosen.Length == 0)
        {
            throw new ProblemException(solvesHeld
                ? "no agent of the cluster holds a problem: give a problem file, or start the agents with --problem"
                : "the agents of the cluster hold their own problems and take no other: solve with no problem file");
        }
        _outlines = [.. chosen.Select(pair => pair.Second.Outline)];
        ISolveHost[] hosts = [.. chosen.Select(pair => new RemoteHost(pair.First, id, patience, _heartbeat))];
        return new SolveSession(hosts, options) { Pacing = pacing };
    }
}
