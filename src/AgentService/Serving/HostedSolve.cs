using System.Diagnostics;
using Grpc.Core;
using Parley.AgentService.Checkpoints;
using Parley.AgentService.Ownership;
using Parley.AgentService.Running;
using Parley.AgentService.Streams;
using Parley.Cluster;
using Parley.Cluster.Seam;
using Parley.Cluster.Serving;
using Parley.Cluster.Wire;
using Parley.Methods.Communication;

namespace Parley.AgentService.Serving;

/// <summary>
/// One solve on an agent server, through its epochs and steps. Stale calls are refused and repeated ones harmless.
/// </summary>
internal sealed class HostedSolve(string id, AgentSite site)
{
    private readonly Lock _gate = new();
    private readonly CheckpointStore _checkpoints = new(id, site.Settings.StateFolder, site.Log);
    private readonly OwnPart? _own = site.Settings.Problem is { } problem ? new(problem, site.Settings.StateFolder) : null;
    private readonly SolveAuditor _auditor = new(id, site);
    private (int Epoch, int Step) _place = (-1, -1);
    private Mesh? _mesh;
    private ScenarioPart? _scenarios;
    private string _subject = "";
    private int _round;
    private Task<RoundReport>? _report;

    /// <summary>The round after the one last ordered, if the server has gone on to it.</summary>
    private Task? _ahead;
    private bool _isFreed;

    public int NextEpoch => _place.Epoch + 1;

    /// <summary>The latest answer of this series that the server's own problem could start from.</summary>
    public V1.Result? LastAnswer => _own?.LastAnswer;

    /// <returns>The rounds of the step after which there is a checkpoint.</returns>
    /// <exception cref="StalePlanException">The server's own problem is not what the assignment was made for.</exception>
    public int[] Open(Assignment assignment)
    {
        var settings = MethodOptions.SettingsOf(assignment.Options);
        lock (_gate)
        {
            if (_isFreed || assignment.Epoch < _place.Epoch || assignment.Step < _place.Step) throw Stale();
            if ((assignment.Epoch, assignment.Step) == _place) return _checkpoints.Rounds;

            var isNewEpoch = assignment.Epoch > _place.Epoch;
            if (!isNewEpoch && (_report is { IsCompleted: false } || _ahead is not null || _mesh!.Group.IsCutShort))
                throw Stale();

            var showsPieces = site.Settings.Problem?.ShowsPieces ?? true;
            var mesh = isNewEpoch ? new Mesh(id, assignment, site.Settings.Threads, showsPieces) : _mesh!;
            _auditor.RequireConsent(assignment, mesh.Receivers);
            var tasks = TasksOf(assignment, isNewEpoch);
            _auditor.Begin(assignment, mesh, settings, _own?.Digest);
            if (isNewEpoch)
            {
                _mesh?.Dispose();
                _mesh = mesh;
                ServerLog.Opened(site.Log, id, assignment.Epoch, tasks.Length);
            }

            mesh.Group.Load(tasks, settings);
            mesh.Round = 0;
            _place = (assignment.Epoch, assignment.Step);
            _round = -1;
            _report = null;
            _ahead = null;
            _subject = SubjectOf(assignment, isCold: tasks[0].WarmStart is null);
            _checkpoints.Drop(checkpoint => checkpoint.Subject != _subject);
            return _checkpoints.Rounds;
        }
    }

    public Task<RoundReport> StepAsync(RoundOrder order)
    {
        var starter = new TaskCompletionSource();
        Task<RoundReport> report;
        lock (_gate)
        {
            if (_isFreed || (order.Epoch, order.Step) != _place || order.Round < _round) throw Stale();
            if (order.Round == _round && _report is not null) return _report;

            var resumes = _round == 0 && order.Round > 1 && _ahead is null;
            if (_report is { IsCompletedSuccessfully: false } || order.Round != _round + 1 && !resumes) throw Stale();

            if (resumes) Restore(order.Round - 1);
            if (_round == 0) _checkpoints.Drop(checkpoint => checkpoint.Round >= order.Round);
            var round = _ahead ?? Begin(starter.Task, order.Round, order.Clock);
            _ahead = null;
            _round = order.Round;
            _report = report = ReportAsync(starter.Task, round, _mesh!, order, _subject);
        }
        // The round computes on this thread, but outside the lock.
        starter.SetResult();
        return report;
    }

    public Conclusion[] Conclude(ConcludeOrder order)
    {
        lock (_gate)
        {
            var isBetweenRounds = _report is { IsCompletedSuccessfully: true } && _ahead is null;
            var isAtRest = isBetweenRounds || _mesh?.Group is { IsCutShort: true, State.IsIdle: true };
            if (_isFreed || order.Epoch != _place.Epoch || !isAtRest) throw Stale();

            var conclusions = Conclude(order.Summary);
            return _own is null ? conclusions : [_own.End(conclusions[0], order)];
        }
    }

    public double[] ReadNodes(int epoch, NodeRange range)
    {
        lock (_gate) return (epoch == _place.Epoch ? _scenarios?.Read(range) : null) ?? throw Stale();
    }

    /// <summary>How the solve stands here. A round that is just starting or ending does not count as idle.</summary>
    public V1.RenewResponse Pulse()
    {
        lock (_gate)
        {
            var pulse = new V1.RenewResponse { Epoch = _place.Epoch, Step = _place.Step, Round = _round };
            if (_mesh is null || _report is null) return pulse;

            pulse.Round = _mesh.Round;
            (pulse.FramesSent, pulse.FramesReceived) = _mesh.Traffic;
            var (isIdle, isInRound) = _mesh.Group.State;
            pulse.Waiting = isInRound && !_mesh.Group.IsCutShort;
            pulse.Idle = isIdle && (isInRound || (_ahead ?? _report).IsCompletedSuccessfully);
            return pulse;
        }
    }

    /// <summary>Gives up the orderings and factorisations of that epoch, if it is the current one.</summary>
    public void CutShort(int epoch)
    {
        lock (_gate)
        {
            if (epoch == _place.Epoch) _mesh?.Group.CutShort();
        }
    }

    /// <summary>The streams of that epoch, if it is the current one.</summary>
    public Mesh MeshOf(int epoch)
    {
        lock (_gate) return _mesh is not null && epoch == _place.Epoch && !_isFreed ? _mesh : throw Stale();
    }

    public void Free(string cause)
    {
        Suspend(cause);
        _checkpoints.Drop(_ => true);
    }

    /// <summary>Ends the solve here but leaves its checkpoints, for the server that takes this one's place.</summary>
    public void Suspend(string cause)
    {
        lock (_gate)
        {
            _isFreed = true;
            _mesh?.Dispose();
            _auditor.BreakOff(cause);
        }
    }

    /// <summary>Called under the lock, between rounds.</summary>
    private Conclusion[] Conclude(V1.Result summary)
    {
        var conclusions = _mesh!.Group.Conclude();
        _auditor.Conclude(summary, _own?.SharedCount ?? conclusions.Sum(conclusion => conclusion.Numbers));
        return _scenarios?.Keep(conclusions, summary.Status) ?? conclusions;
    }

    private static RpcException Stale() =>
        RpcFaults.Refusal(StatusCode.Aborted, "the call is not for the current epoch and round");

    /// <summary>All that a checkpoint depends on. One of any other subject is of no use.</summary>
    private string SubjectOf(Assignment assignment, bool isCold)
    {
        var seats = string.Join(',', assignment.Seats.Select(seat => $"{seat.Name}:{seat.AgentCount}"));
        var start = isCold ? "cold" : $"warm:{assignment.ContinueFrom}";
        return $"{Release.Version} {id} {assignment.Step} {assignment.Seat} {seats} {start} {_own?.Digest}";
    }

    private AgentTask[] TasksOf(Assignment assignment, bool isNewEpoch)
    {
        if (_own is not null) return [_own.Begin(assignment, isNewEpoch)];

        _scenarios = ScenarioPart.Of(assignment);
        if (_scenarios is not null) return _scenarios.Build(assignment.Agents);

        return Array.TrueForAll(assignment.Agents, task => task.Model is not null)
            ? assignment.Agents
            : throw RpcFaults.Refusal(StatusCode.FailedPrecondition, "the agent server holds no problem, and was sent none");
    }

    private void Restore(int round)
    {
        var archive = new LoadingArchive((_checkpoints.Find(round) ?? throw Stale()).State);
        _mesh!.Group.Persist(archive);
        if (archive.Fits)
        {
            ServerLog.Resumed(site.Log, id, round);
            return;
        }
        var misfit = new OutageException("its checkpoint does not fit the method");
        _checkpoints.Drop(_ => true);
        _mesh.Group.Abort(misfit);
        throw misfit;
    }

    /// <summary>Called under the lock. The round computes once <paramref name="start"/> has completed.</summary>
    private Task Begin(Task start, int round, long clock)
    {
        _mesh!.Round = round;
        _auditor.CountRound();
        return RunAsync(start, _mesh, round, clock);
    }

    private async Task RunAsync(Task start, Mesh mesh, int round, long clock)
    {
        await start.ConfigureAwait(false);
        using var activity = Telemetry.Traces.StartActivity("round");
        activity?.SetTag("parley.solve", id).SetTag("parley.round", round);
        var began = Stopwatch.GetTimestamp();
        if (round == 0) mesh.Dial(site.Peers);
        try
        {
            await mesh.Group.RunRoundAsync(clock);
            Telemetry.RoundDuration.Record(Stopwatch.GetElapsedTime(began).TotalSeconds);
        }
        catch (ProtocolException fault)
        {
            throw Mesh.MalformedFrame(mesh.ServerOf(fault.Sender), fault);
        }
    }

    /// <summary>The agents rest between the end of a round and its order, so a checkpoint is always at a boundary.</summary>
    private async Task<RoundReport> ReportAsync(Task start, Task round, Mesh mesh, RoundOrder order, string subject)
    {
        await Task.WhenAll(start, round).ConfigureAwait(false);
        var report = mesh.Group.Report(order.Clock);
        Telemetry.BytesSent.Add(report.Bytes);
        if (mesh.Group.IsCutShort) return report;

        if (order.Checkpoint) Save(mesh, order.Round, subject);
        if (_own is null && order.ConcludesAfter(report.Progress))
        {
            var summary = new V1.Result { Status = RoundWire.StatusOf(report.Progress.Verdict) };
            lock (_gate) return mesh == _mesh && !_isFreed ? report with { Conclusions = Conclude(summary) } : throw Stale();
        }

        if (!order.GoesOnAfter(report.Progress)) return report;

        // The next round computes on another thread, so that this one is free to reply.
        var starter = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_gate)
        {
            if (mesh != _mesh || _isFreed) throw Stale();

            _ahead = Begin(starter.Task, order.Round + 1, order.Clock);
        }
        starter.SetResult();
        return report with { HasGoneOn = true };
    }

    private void Save(Mesh mesh, int round, string subject)
    {
        if (_checkpoints.Take(subject, round, mesh.Group.Persist) is not { } checkpoint) return;
        lock (_gate)
        {
            if (mesh == _mesh && !_isFreed) _checkpoints.Add(checkpoint);
            else _checkpoints.Drop(_ => false);
        }
    }
}
