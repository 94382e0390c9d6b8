using Parley.Methods;
using Parley.Modeling;

namespace Parley.Cluster.Seam;

/// <summary>
/// Starts a round, or collects one that the host has gone on to. One that does not follow the last round run starts from the
/// checkpoint of the round before it.
/// </summary>
internal sealed record RoundOrder(int Epoch, int Step, int Round, long Clock, bool Checkpoint)
{
    /// <summary>While the outer iterations are fewer than this, the next round need not wait for its order.</summary>
    public int GoOnBelow { get; init; }

    /// <summary>Whether a host that writes no result of its own may conclude the step once there is a verdict.</summary>
    public bool MayConclude { get; init; }

    /// <summary>Tells the host to give up the round. Servers hear of it through the heartbeat.</summary>
    public CancellationToken Overdue { get; init; }

    /// <summary>All hosts decide alike, since all have the same order and the same progress.</summary>
    public bool GoesOnAfter(Progress progress) => progress.Verdict == Verdict.Running && progress.Iterations < GoOnBelow;

    public bool ConcludesAfter(Progress progress) => MayConclude && progress.Verdict != Verdict.Running;
}

/// <summary>How a round ended on one host, with the clock of this reply and what the host's agents sent.</summary>
internal sealed record RoundReport(Progress Progress, long Clock, long Messages, long Bytes)
{
    /// <summary>Whether the host is about to stop, and waits only to give its best point.</summary>
    public bool IsLeaving { get; init; }

    /// <summary>Whether the host has begun the next round, so that the step cannot end with this one.</summary>
    public bool HasGoneOn { get; init; }

    /// <summary>Whether the round was given up, so that the progress says nothing.</summary>
    public bool WasCutShort { get; init; }

    /// <summary>One for each of the host's agents if it has concluded the step, and otherwise none.</summary>
    public Conclusion[] Conclusions { get; init; } = [];
}

/// <summary>Ends a step. The summary and the sense are for hosts that write their own result.</summary>
internal sealed record ConcludeOrder(int Epoch, V1.Result Summary, ObjectiveSense Sense);

/// <summary>Where one agent ended, and what it sent on the way.</summary>
internal sealed record Conclusion(AgentOutcome Outcome, long Messages, long Bytes)
{
    /// <summary>How many numbers its point has.</summary>
    public long Numbers => (long)Outcome.Point.Values.Length + Outcome.Point.Prices.Length + Outcome.Point.ReducedCosts.Length;
}
