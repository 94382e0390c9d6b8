using System.Runtime.InteropServices;
using Parley.Cluster.Seam;
using Parley.Cluster.Wire;
using Parley.Modeling;

namespace Parley.Orchestrator.Remote;

/// <summary>One solve on one agent server.</summary>
internal sealed class RemoteHost(AgentLink link, V1.DescribeRequest solve, TimeSpan lease, Heartbeat heartbeat) : ISolveHost
{
    private AgentTask[] _tasks = [];
    private int _epoch;

    public string Name => link.Name;

    public bool IsServer => true;

    public string Url => link.Url;

    public Task ReachAsync(CancellationToken cancellation) => link.DescribeAsync(solve, cancellation);

    public async Task<int[]> OpenAsync(Assignment assignment, CancellationToken cancellation)
    {
        heartbeat.Include(link);
        _tasks = assignment.Agents;
        _epoch = assignment.Epoch;
        var request = AssignmentWire.ToMessage(assignment);
        request.SolveId = solve.SolveId;
        request.LeaseSeconds = Math.Max(lease.TotalSeconds, Heartbeat.ShortestLease.TotalSeconds);
        var response = await link.CallAsync(client => client.OpenAsync(request, cancellationToken: cancellation), cancellation)
            .ConfigureAwait(false);
        return response.NeedsNewPlan
            ? throw new StalePlanException($"the problem of agent {Name} keeps changing")
            : [.. response.Checkpoints];
    }

    public async Task<RoundReport> StepAsync(RoundOrder order, CancellationToken cancellation)
    {
        var request = new V1.LocalStepRequest
        {
            SolveId = solve.SolveId,
            Epoch = order.Epoch,
            Step = order.Step,
            Round = order.Round,
            Clock = order.Clock,
            Checkpoint = order.Checkpoint,
            GoOnBelow = order.GoOnBelow,
            MayConclude = order.MayConclude,
        };
        var call = link.CallAsync(client => client.LocalStepAsync(request, cancellationToken: cancellation), cancellation);
        var ending = Task.WhenAny(call, heartbeat.Deadlock);
        await ((Task)ending).WaitAsync(order.Overdue).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (order.Overdue.IsCancellationRequested) return await GiveUpAsync(order, call, cancellation).ConfigureAwait(false);
        if (await ending.ConfigureAwait(false) != call) throw await heartbeat.Deadlock.ConfigureAwait(false);

        var report = RoundWire.ReportOf(await call.ConfigureAwait(false));
        return report.Conclusions.Length == 0 ? report : report with { Conclusions = Checked(report.Conclusions) };
    }

    public async Task<Conclusion[]> ConcludeAsync(ConcludeOrder order, CancellationToken cancellation)
    {
        var request = new V1.ConcludeRequest
        {
            SolveId = solve.SolveId,
            Epoch = order.Epoch,
            Summary = order.Summary,
            Maximize = order.Sense == ObjectiveSense.Maximize,
        };
        var call = link.CallAsync(client => client.ConcludeAsync(request, cancellationToken: cancellation), cancellation);
        var response = await call.ConfigureAwait(false);
        return Checked([.. response.Agents.Select(RoundWire.ConclusionOf)]);
    }

    public async Task<double[]> ReadNodesAsync(NodeRange range, CancellationToken cancellation)
    {
        var request = new V1.ReadNodesRequest
        {
            SolveId = solve.SolveId,
            Epoch = _epoch,
            Agent = range.Agent,
            Offset = range.Offset,
            Count = range.Count,
        };
        var call = link.CallAsync(client => client.ReadNodesAsync(request, cancellationToken: cancellation), cancellation);
        var numbers = (await call.ConfigureAwait(false)).Numbers;
        return numbers.Length == sizeof(double) * range.Count
            ? MemoryMarshal.Cast<byte, double>(numbers.Span).ToArray()
            : throw new ClusterException(ClusterFault.Broken, $"agent {Name} gave a point of the wrong size");
    }

    /// <summary>The heartbeat frees the solve, on all its servers at once.</summary>
    public ValueTask DisposeAsync() => ValueTask.CompletedTask;

    /// <summary>The call may stay open until the epoch ends, and a reply to it says nothing. Only its failure counts.</summary>
    private async Task<RoundReport> GiveUpAsync(RoundOrder order, Task call, CancellationToken cancellation)
    {
        var rest = heartbeat.CutShortAsync(order.Epoch).WaitAsync(cancellation);
        await (await Task.WhenAny(call, rest).ConfigureAwait(false)).ConfigureAwait(false);
        await rest.ConfigureAwait(false);
        return new RoundReport(default, order.Clock + 1, 0, 0) { WasCutShort = true };
    }

    private Conclusion[] Checked(Conclusion[] conclusions) =>
        conclusions.Length == _tasks.Length && _tasks.Zip(conclusions).All(pair => Fits(pair.First.Model, pair.Second))
            ? conclusions
            : throw new ClusterException(ClusterFault.Broken, $"agent {Name} gave a point of the wrong size");

    private static bool Fits(AgentModel? model, Conclusion conclusion)
    {
        bool HasSizes(AgentPoint point) => (point.Values.Length, point.Prices.Length, point.ReducedCosts.Length)
            == (model.Variables.Count, model.CostIndex, model.Variables.Count);

        return model is null
            || HasSizes(conclusion.Outcome.Point) && HasSizes(conclusion.Outcome.Certificate ?? conclusion.Outcome.Point);
    }
}
