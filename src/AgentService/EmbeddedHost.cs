using Parley.AgentService.Running;
using Parley.Cluster.Seam;
using Parley.Cluster.Wire;

namespace Parley.AgentService;

/// <summary>Runs all the agents of a solve in this process. Nothing can fail apart from it, so it keeps no checkpoints.</summary>
internal sealed class EmbeddedHost(int threads) : ISolveHost
{
    private AgentGroup? _group;
    private ScenarioPart? _scenarios;

    /// <summary>That of the group.</summary>
    private int _epoch;

    /// <summary>
    /// The clock of the order on which a server would have gone on to the next round. Here a call costs nothing, so that round
    /// waits for its own order, and is only counted as if it had not.
    /// </summary>
    private long? _clockAhead;

    public string Name => "embedded";

    public bool IsServer => false;

    public string Url => "";

    public Task ReachAsync(CancellationToken cancellation) => Task.CompletedTask;

    public Task<int[]> OpenAsync(Assignment assignment, CancellationToken cancellation)
    {
        if (_group is null || assignment.Epoch != _epoch || _group.IsCutShort)
        {
            _group?.Dispose();
            _group = new AgentGroup(assignment.Agents, threads, elsewhere: null);
            _epoch = assignment.Epoch;
        }
        _scenarios = ScenarioPart.Of(assignment);
        _group.Load(_scenarios?.Build(assignment.Agents) ?? assignment.Agents, MethodOptions.SettingsOf(assignment.Options));
        _clockAhead = null;
        return Task.FromResult<int[]>([]);
    }

    public async Task<RoundReport> StepAsync(RoundOrder order, CancellationToken cancellation)
    {
        using var abandonment = cancellation.Register(_group!.Dispose);
        using (order.Overdue.Register(_group.CutShort))
            await _group.RunRoundAsync(_clockAhead ?? order.Clock).ConfigureAwait(false);
        var report = _group.Report(order.Clock) with { WasCutShort = !_group.HasFinished };
        _clockAhead = order.GoesOnAfter(report.Progress) ? order.Clock : null;
        return report.WasCutShort || !order.ConcludesAfter(report.Progress)
            ? report
            : report with { Conclusions = Conclude(RoundWire.StatusOf(report.Progress.Verdict)) };
    }

    public Task<Conclusion[]> ConcludeAsync(ConcludeOrder order, CancellationToken cancellation) =>
        Task.FromResult(Conclude(order.Summary.Status));

    public Task<double[]> ReadNodesAsync(NodeRange range, CancellationToken cancellation) =>
        Task.FromResult(_scenarios!.Read(range)!);

    public ValueTask DisposeAsync()
    {
        _group?.Dispose();
        return ValueTask.CompletedTask;
    }

    private Conclusion[] Conclude(V1.Status status) => _scenarios?.Keep(_group!.Conclude(), status) ?? _group!.Conclude();
}
