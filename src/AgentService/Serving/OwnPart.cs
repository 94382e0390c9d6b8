using Grpc.Core;
using Parley.Cluster.Seam;
using Parley.Cluster.Serving;
using Parley.Modeling;

namespace Parley.AgentService.Serving;

/// <summary>The part that a server's own problem has in one solve or series: what it starts from, and what may leave.</summary>
internal sealed class OwnPart(OwnProblem problem, string? stateFolder)
{
    private OwnProblem.Revision _revision = problem.Current;
    private AgentPoint? _lastPoint;

    /// <summary>Tells the data of the current step from any other.</summary>
    public string Fingerprint => _revision.Fingerprint;

    /// <summary>Begins a step, with the parameters as they stand now.</summary>
    /// <returns>The assignment's one task, with the model.</returns>
    public AgentTask Begin(Assignment assignment)
    {
        _revision = problem.Current;
        if (assignment.Agents is not [{ Model: null, WarmStart: null } task])
            throw Refusal("holds its own problem and takes no other");
        if (!_revision.Outline.Equals(assignment.Outline)) throw Refusal("has another problem than the solve began with");

        // All agents must start alike, so one that has lost its last point makes the orchestrator start them all afresh.
        if (assignment.ContinueFromLast && _lastPoint is null) throw new OutageException("it has restarted since the last step");

        return task with { Model = _revision.Agent, WarmStart = assignment.ContinueFromLast ? _lastPoint : null };
    }

    /// <summary>Ends a step, and keeps its result here.</summary>
    /// <returns>What the orchestrator may know of it.</returns>
    public Conclusion End(Conclusion conclusion, ConcludeOrder order)
    {
        _lastPoint = conclusion.Outcome.Point;
        if (stateFolder is not null) OwnResult.Write(stateFolder, _revision.Model, conclusion.Outcome, order);
        return conclusion with { Outcome = OwnResult.PublicPart(_revision.Agent, conclusion.Outcome) };
    }

    private RpcException Refusal(string cause) =>
        RpcFaults.Refusal(StatusCode.FailedPrecondition, $"agent {_revision.Agent.Name} {cause}");
}
