using System.Diagnostics;
using Parley.Cluster;
using Parley.Cluster.Results;
using Parley.Cluster.Seam;
using Parley.Cluster.Wire;
using Parley.Methods;

namespace Parley.Orchestrator.Coordination;

/// <summary>
/// The record of one solve, or one step of a series: its limits, its times and counts, and in the end its result.
/// </summary>
internal sealed class SolveStep
{
    /// <summary>Hosts go on unasked only while this many of the longest round so far fit in the time that is left.</summary>
    private const double RoundsInHand = 3;

    private readonly V1.Result _heading;
    private readonly V1.Result _result;
    private readonly long _began;
    private readonly int _iterationLimit;
    private readonly double _timeLimit;
    private int _lastReported = -1;
    private double _lapEnd;
    private double? _longestRound;

    /// <param name="heading">
    /// What the result starts as. It keeps the count of recoveries, in case the step is planned again.
    /// </param>
    /// <param name="workload">The agents.</param>
    /// <param name="options">How to solve.</param>
    /// <param name="control">The deadline, the progress and the ways to stop.</param>
    /// <param name="began">When the step's clock started.</param>
    public SolveStep(V1.Result heading, IWorkload workload, V1.SolveOptions options, SolveControl control, long began)
    {
        var method = MethodOptions.SettingsOf(options).Method;
        Workload = workload;
        Control = control;
        _heading = heading;
        _began = began;
        _iterationLimit = options.HasMaxIterations ? options.MaxIterations : MethodCatalog.DefaultIterationLimit(method);
        _timeLimit = control.Deadline ?? (options.HasTimeLimit ? options.TimeLimit : double.PositiveInfinity);
        _result = new V1.Result(heading)
        {
            Method = MethodCatalog.NameOf(method),
            Seconds = new V1.Seconds { Group = Lap() },
            Communication = new V1.Communication { Agents = workload.Outlines.Length },
        };
        foreach (var warning in MethodOptions.WarningsOf(options)) _result.Warnings.Add(warning);
        foreach (var warning in workload.Warnings) _result.Warnings.Add(warning);
    }

    public IWorkload Workload { get; }

    public SolveControl Control { get; }

    /// <summary>The result so far, which has no point.</summary>
    public V1.Result Summary => _result;

    /// <summary>The next order's <see cref="RoundOrder.GoOnBelow"/>: 0 if the step may have to end with its round.</summary>
    public int GoOnBelow => HasTimeInHand && !Control.Stop.IsCancellationRequested ? _iterationLimit : 0;

    public double SecondsLeft => _timeLimit - Seconds;

    private bool HasTimeInHand => double.IsPositiveInfinity(_timeLimit) || Seconds + (RoundsInHand * _longestRound) < _timeLimit;

    private double Seconds => Stopwatch.GetElapsedTime(_began).TotalSeconds;

    /// <summary>Counts a call to every agent and its reply, with whatever the agents sent each other in between.</summary>
    public void CountCall(long hops, long numbers = 0, long messagesBetween = 0, long bytesBetween = 0)
    {
        var counts = _result.Communication;
        counts.Hops += (uint)hops;
        counts.Messages += 2.0 * counts.Agents + messagesBetween;
        counts.Bytes += bytesBetween;
        CountNumbers(numbers);
    }

    public void CountNumbers(long numbers) => _result.Communication.Bytes += sizeof(double) * numbers;

    public void CountRecovery() => _result.Recoveries = ++_heading.Recoveries;

    /// <summary>Takes note of a round, and says whether the step is over. It is not, if hosts have begun the next.</summary>
    public bool EndsWith(int round, Progress progress, bool haveGoneOn)
    {
        Time(round);
        if (progress.Iterations > _lastReported || progress.Verdict != Verdict.Running) Report(progress);
        _result.Status = haveGoneOn ? V1.Status.Unspecified : StatusAfter(progress);
        _result.Local = progress.Verdict == Verdict.LocallyOptimal;
        _result.Iterations = progress.Iterations;
        _result.InnerIterations = (uint)progress.InnerIterations;
        if (_result.Status == V1.Status.Unspecified) return false;

        _result.FinishedAt = Timestamps.Now();
        return true;
    }

    /// <summary>Ends the step in the middle of an overdue round.</summary>
    public void EndWithin(int round)
    {
        Time(round);
        _result.Status = Control.Stop.IsCancellationRequested ? V1.Status.Cancelled : V1.Status.TimeLimit;
        _result.FinishedAt = Timestamps.Now();
    }

    /// <summary>Ends the step at its last round, unless a further one follows after all.</summary>
    public void Interrupt()
    {
        _result.Status = V1.Status.Cancelled;
        _result.FinishedAt = Timestamps.Now();
    }

    public V1.Result Finish(Conclusion[] conclusions)
    {
        _result.Objective = Workload.Gather(conclusions);
        _result.Residuals = RoundWire.ToMessage(conclusions[0].Outcome.Residuals);
        _result.Message = StatusMessage.Of(_result.Status, _result.Local);
        var said = new HashSet<string>();
        foreach (var conclusion in conclusions)
        {
            foreach (var warning in conclusion.Outcome.Warnings)
            {
                if (said.Add(warning)) _result.Warnings.Add(warning);
            }
        }
        Workload.WriteTo(_result);
        _result.Seconds.Collect = Lap();
        _result.Seconds.Solve = _lapEnd;
        return _result;
    }

    private V1.Status StatusAfter(Progress progress) => progress.Verdict switch
    {
        not Verdict.Running => RoundWire.StatusOf(progress.Verdict),
        _ when Control.Stop.IsCancellationRequested => V1.Status.Cancelled,
        _ when progress.Iterations >= _iterationLimit => V1.Status.IterationLimit,
        _ when Seconds >= _timeLimit => V1.Status.TimeLimit,
        _ => V1.Status.Unspecified,
    };

    private void Report(Progress progress)
    {
        _lastReported = progress.Iterations;
        Control.OnProgress?.Invoke(new V1.Progress
        {
            Iteration = progress.Iterations,
            InnerIterations = (uint)progress.InnerIterations,
            Objective = Solution.InSense(Workload.Sense, progress.Cost),
            Residuals = RoundWire.ToMessage(progress.Residuals),
            Step = progress.Step,
            Hops = _result.Communication.Hops,
            Seconds = Seconds,
        });
    }

    private void Time(int round)
    {
        var length = Lap();
        _longestRound = Math.Max(_longestRound ?? 0, length);
        if (round == 0) _result.Seconds.Prepare += length;
        else _result.Seconds.Iterate += length;
    }

    private double Lap()
    {
        var start = _lapEnd;
        _lapEnd = Seconds;
        return _lapEnd - start;
    }
}
