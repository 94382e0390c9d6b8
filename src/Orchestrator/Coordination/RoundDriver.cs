using System.Diagnostics;
using Parley.Cluster.Seam;
using Parley.Methods.Communication.Planning;

namespace Parley.Orchestrator.Coordination;

/// <summary>Takes the hosts through the rounds of a step, and after an outage back to their last common checkpoint.</summary>
internal sealed class RoundDriver(ISolveHost[] hosts, V1.SolveOptions options)
{
    /// <summary>The numbers in a round's order and in an agent's reply.</summary>
    private const int NumbersPerRound = 3 + 9;

    private ISolveHost[] _seated = [];
    private int _epoch = -1;
    private int _step;
    private bool _takesOver;
    private bool _wasCutShort;
    private int _furthestRound;
    private long _clock;
    private long _lastCheckpoint;

    public Seat[] Seats { get; private set; } = [];

    /// <summary>
    /// Makes the first step go on from the checkpoints that an earlier life of the orchestrator had the hosts take.
    /// </summary>
    /// <param name="firstEpoch">One that no host has seen.</param>
    public void TakeOver(int firstEpoch)
    {
        _epoch = firstEpoch - 1;
        _takesOver = true;
    }

    /// <returns>Where each agent ended.</returns>
    public async Task<Conclusion[]> RunAsync(SolveStep step, AgentPlan[] plans, bool isNewPlan, Pacing pacing)
    {
        if (isNewPlan || _wasCutShort) _epoch++;
        _step = step.Summary.Step;
        _furthestRound = 0;
        _lastCheckpoint = Stopwatch.GetTimestamp();
        _seated = hosts[..Math.Min(hosts.Length, plans.Length)];
        for (Recovery? recovery = null; ; _epoch++)
        {
            Conclusion[]? bestSoFar = null;
            try
            {
                var checkpoint = await OpenAsync(step, plans, isRetry: recovery is not null).ConfigureAwait(false);
                var (last, leaver) = await IterateAsync(step, checkpoint, pacing.CheckpointInterval).ConfigureAwait(false);
                if (leaver is null) return await ConcludeAsync(step, last).ConfigureAwait(false);

                step.Interrupt();
                bestSoFar = await ConcludeAsync(step, last).ConfigureAwait(false);
                throw new OutageException($"agent {leaver} has shut down");
            }
            catch (OutageException outage)
            {
                pacing.OnOutage?.Invoke(outage.Message);
                recovery ??= new Recovery(MethodOptions.PatienceOf(options));
                try
                {
                    await recovery.AwaitHostsAsync(_seated, outage, _furthestRound, step.Control).ConfigureAwait(false);
                }
                catch (ClusterException) when (bestSoFar is not null)
                {
                    step.Summary.Warnings.Add($"{outage.Message}, and has not come back");
                    return bestSoFar;
                }
                step.CountRecovery();
            }
        }
    }

    /// <returns>The latest round to go on from, or 0 to start over.</returns>
    private async Task<int> OpenAsync(SolveStep step, AgentPlan[] plans, bool isRetry)
    {
        int FirstAgentOf(int seat) => (int)((long)plans.Length * seat / _seated.Length);

        Seats = new Seat[_seated.Length];
        for (var seat = 0; seat < Seats.Length; seat++)
            Seats[seat] = new Seat(_seated[seat].Name, _seated[seat].Url, FirstAgentOf(seat + 1) - FirstAgentOf(seat));

        var checkpoints = await FanOut.AllAsync(_seated.Length, (seat, cancellation) =>
        {
            var tasks = Array.ConvertAll(
                plans[FirstAgentOf(seat)..FirstAgentOf(seat + 1)], plan => new AgentTask(plan, null, null));
            var assignment = new Assignment(_epoch, _step, options, Seats, seat, tasks)
            {
                Sense = step.Workload.Sense,
                Clients = step.Summary.Clients,
            };
            return _seated[seat].OpenAsync(step.Workload.Complete(assignment), cancellation);
        }, step.Control.Abandon).ConfigureAwait(false);

        step.CountCall(hops: 2);
        if (_takesOver) _furthestRound = checkpoints.SelectMany(rounds => rounds).Append(_furthestRound).Max();
        return isRetry || _takesOver ? LastCommonRound(checkpoints) : 0;
    }

    /// <summary>A round counts only if the one after it was begun: after any other, the step may have been over.</summary>
    private int LastCommonRound(int[][] checkpoints) => checkpoints[0]
        .Where(round => round < _furthestRound && checkpoints.All(rounds => rounds.Contains(round)))
        .DefaultIfEmpty().Max();

    /// <summary>Each order lets the hosts go on to the round after it, so that they work while the next is on its way.</summary>
    /// <returns>The last reports, and the name of a host that must stop before the step is over, if one must.</returns>
    private async Task<(RoundReport[] Last, string? Leaver)> IterateAsync(
        SolveStep step, int checkpoint, TimeSpan checkpointInterval)
    {
        if (checkpoint > 0) await RunRoundAsync(step, round: 0, saves: false, goOnBelow: 0, default).ConfigureAwait(false);

        // Servers that give up a round lose their analysis and their streams, which the next step of a series cannot afford.
        var isSpared = _seated[0].IsServer && step.Control.Deadline is not null;
        using var overdue = new OverdueSignal(isSpared ? double.PositiveInfinity : step.SecondsLeft, step.Control.Stop);
        string? leaver = null;
        for (var round = checkpoint > 0 ? checkpoint + 1 : 0; ; round++)
        {
            var saves = round > 0 && Stopwatch.GetElapsedTime(_lastCheckpoint) >= checkpointInterval;
            if (saves) _lastCheckpoint = Stopwatch.GetTimestamp();
            var goOnBelow = leaver is null ? step.GoOnBelow : 0;
            var reports = await RunRoundAsync(step, round, saves, goOnBelow, overdue.Token).ConfigureAwait(false);
            _wasCutShort = Array.Exists(reports, report => report.WasCutShort);
            if (_wasCutShort)
            {
                step.EndWithin(round);
                return (reports, null);
            }

            var haveGoneOn = Array.Exists(reports, report => report.HasGoneOn);
            if (step.EndsWith(round, reports[0].Progress, haveGoneOn)) return (reports, null);
            if (Array.FindIndex(reports, report => report.IsLeaving) is >= 0 and var seat) leaver = Seats[seat].Name;
            if (leaver is not null && !haveGoneOn) return (reports, leaver);
        }
    }

    private async Task<RoundReport[]> RunRoundAsync(
        SolveStep step, int round, bool saves, int goOnBelow, CancellationToken overdue)
    {
        _furthestRound = Math.Max(_furthestRound, round);
        var order = new RoundOrder(_epoch, _step, round, _clock + 1, saves)
        {
            GoOnBelow = goOnBelow,
            MayConclude = true,
            Overdue = overdue,
        };
        var reports = await FanOut.AllAsync(
            _seated.Length, (seat, cancellation) => _seated[seat].StepAsync(order, cancellation), step.Control.Abandon)
            .ConfigureAwait(false);

        long clock = 0, messages = 0, bytes = 0;
        var isWhole = !Array.Exists(reports, report => report.WasCutShort);
        for (var seat = 0; seat < reports.Length; seat++)
        {
            var report = reports[seat];
            if (isWhole && report.Progress.Verdict != reports[0].Progress.Verdict)
                throw new ClusterException(
                    ClusterFault.Broken, $"{Seats[0].Name} and {Seats[seat].Name} disagree on round {round}");

            clock = Math.Max(clock, report.Clock);
            messages = messages + report.Messages;
            bytes = bytes + report.Bytes;
        }
        step.CountCall(clock - _clock, (long)NumbersPerRound * step.Workload.Outlines.Length, messages, bytes);
        _clock = clock;
        return reports;
    }

    /// <summary>Calls the hosts, unless each has concluded the step by itself in its last report.</summary>
    private async Task<Conclusion[]> ConcludeAsync(SolveStep step, RoundReport[] last)
    {
        var bySeat = Array.ConvertAll(last, report => report.Conclusions);
        if (Array.Exists(bySeat, part => part.Length == 0))
        {
            var order = new ConcludeOrder(_epoch, step.Summary, step.Workload.Sense);
            bySeat = await FanOut.AllAsync(
                _seated.Length, (seat, cancellation) => _seated[seat].ConcludeAsync(order, cancellation), step.Control.Abandon)
                .ConfigureAwait(false);
            step.CountCall(hops: 2);
        }

        Conclusion[] conclusions = [.. bySeat.SelectMany(part => part)];
        step.CountNumbers(conclusions.Sum(conclusion => conclusion.Numbers));
        return conclusions;
    }
}
