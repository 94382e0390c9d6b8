using Parley.Methods.Termination;

namespace Parley.Methods.InteriorPoint;

/// <summary>The outer loop of the interior-point methods for convex problems: measure, judge, step.</summary>
internal sealed class PrimalDualLoop(IStepRule rule)
{
    /// <summary>
    /// A warm start whose steps are this short, or make no progress, this often in a row gives way to a cold one.
    /// </summary>
    private const double ShortStep = 0.1;
    private const int WarmPatience = 3;

    /// <summary>Each step from an optimum that <see cref="BestPoint.IsRough"/> removes most of its violations.</summary>
    private const int MostPolishingSteps = 8;

    private readonly TerminationMonitor _monitor = new(rule.State.Problem, rule.State.Tolerance);
    private int _iterations;
    private int _shortSteps;
    private int _polishingSteps;
    private bool _isWarm;

    public InteriorState State => rule.State;

    public BestPoint Best => _monitor.Best;

    /// <summary>Whether the last iteration went as it does on problems without an optimum.</summary>
    public bool IsStruggling { get; private set; }

    public ValueTask StartAsync(PrimalDualPoint? warmStart, CancellationToken cancellation)
    {
        State.Evaluation.Invalidate();
        Best.Reset();
        _monitor.Restart();
        _iterations = 0;
        _shortSteps = 0;
        _polishingSteps = 0;
        _isWarm = warmStart is not null;
        return rule.StartAsync(warmStart, cancellation);
    }

    /// <returns>The standing of the point that the step has left.</returns>
    public async ValueTask<Progress> StepAsync(CancellationToken cancellation)
    {
        await rule.MeasureAsync(cancellation);
        var test = State.Optimality;
        var gap = test.Residuals.Gap > State.Tolerance ? test.Gap : double.PositiveInfinity;
        var verdict = _monitor.Judge(State.Point, test, rule.Patience, gap);
        var isDone = Best.IsOptimal && Best.IsRough && rule.Polishes
            ? _polishingSteps++ == MostPolishingSteps
            : verdict == Verdict.Optimal && rule.MayStop;
        if (isDone || verdict == Verdict.Stalled) return await FinishAsync(cancellation);
        if (_isWarm && !Best.IsOptimal && Math.Max(_shortSteps, _monitor.IdleIterations) >= WarmPatience)
            return await FinishAsync(cancellation);

        (var length, IsStruggling) = await rule.StepAsync(_monitor, _iterations, cancellation);
        IsStruggling |= Best.IsOptimal && Best.IsRough && !Best.IsFeasible;
        _shortSteps = length < ShortStep ? _shortSteps + 1 : 0;
        return length > 0
            ? test.Report(Verdict.Running, _iterations++, rule.InnerIterations, length)
            : await FinishAsync(cancellation);
    }

    public void Persist(IStateArchive archive)
    {
        State.Iterate.Persist(archive);
        rule.Persist(archive);
        _monitor.Persist(archive);
        archive.Keep(ref _iterations);
        archive.Keep(ref _shortSteps);
        archive.Keep(ref _polishingSteps);
        archive.Keep(ref _isWarm);
    }

    /// <summary>Ends the steps from one start. If that was a warm one and found no optimum, a cold one follows.</summary>
    private async ValueTask<Progress> FinishAsync(CancellationToken cancellation)
    {
        if (Best.IsOptimal) return Best.Report(Verdict.Optimal, _iterations, rule.InnerIterations, 0);
        if (!_isWarm) return State.Optimality.Report(Verdict.Stalled, _iterations, rule.InnerIterations, 0);
        _isWarm = false;
        _monitor.Restart();
        await rule.StartAsync(null, cancellation);
        return await StepAsync(cancellation);
    }
}
