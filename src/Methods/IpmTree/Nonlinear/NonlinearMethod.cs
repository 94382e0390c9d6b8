using Parley.Methods.Problems;
using Parley.Methods.Termination;
using Parley.Modeling;

namespace Parley.Methods.IpmTree.Nonlinear;

/// <summary>
/// The interior-point method for any smooth problem: regular steps, restoration when they fail, and a check for saddles.
/// </summary>
/// <param name="context">The agent.</param>
/// <param name="problem">Its problem, whose functions are defined at its start.</param>
/// <param name="tolerance">What the optimality test asks for.</param>
/// <param name="isConvex">Whether the whole problem is known to be convex, so that a local verdict is a global one.</param>
internal sealed class NonlinearMethod(AgentContext context, LocalProblem problem, double tolerance, bool isConvex) : IMethod
{
    /// <summary>Iterations without a better residual. Following a curved valley can take hundreds.</summary>
    private const int Patience = 700;
    private const int MostEscapes = 3;
    private const int MostFeasibleFailures = 8;
    private const double Diverged = 1e20;

    private readonly FilterSteps _steps = new(new BarrierState(context, problem, tolerance));
    private readonly StallWatch _watch = new(tolerance);
    private Restoration? _restoration;
    private bool _isRestoring;
    private bool _isSecondAttempt;
    private int _iterations;
    private int _escapes;
    private int _feasibleFailures;

    public BestPoint Best { get; } = new(problem);

    public PrimalDualPoint? Certificate { get; private set; }

    /// <summary>Whether the method stopped because the variables grew without limit.</summary>
    public bool HasDiverged => State.LargestVariable > Diverged;

    private BarrierState State => _steps.State;

    private bool HasOptimum => Best.IsOptimal(tolerance);

    private bool IsLost =>
        _steps.IsAtRest || HasDiverged || !double.IsFinite(State.Test.Residuals.Worst)
        || _watch.IdleIterations > (_isSecondAttempt ? 2 * Patience : Patience);

    public async ValueTask<Progress> StartAsync(PrimalDualPoint? warmStart, CancellationToken cancellation)
    {
        (_iterations, _escapes, _isSecondAttempt, Certificate) = (0, 0, false, null);
        State.Evaluation.Forget();
        Best.Reset();
        await BeginAttemptAsync(warmStart, cancellation);
        return await StepAsync(cancellation);
    }

    public async ValueTask<Progress> StepAsync(CancellationToken cancellation)
    {
        if (_isRestoring && _restoration is not null) return await RestoreAsync(_restoration, cancellation);
        await State.MeasureAsync(cancellation);
        if (State.Test.IsMet) return await FinishAsync(cancellation);
        if (!HasOptimum) Best.Offer(State.Point, State.Test.Cost, State.Test.Residuals);
        _watch.Note(State.Test.Residuals, double.PositiveInfinity);
        if (IsLost) return await GiveUpAsync(cancellation);

        if (await _steps.StepAsync(cancellation) != SearchOutcome.Failed) return Advanced(_steps.Search.Step);
        if (State.Test.Residuals.Primal <= tolerance && ++_feasibleFailures > MostFeasibleFailures)
            return await GiveUpAsync(cancellation);
        _restoration ??= new Restoration(_steps);
        _isRestoring = true;
        await _restoration.BeginAsync(cancellation);
        return await RestoreAsync(_restoration, cancellation);
    }

    public void Persist(IStateArchive archive)
    {
        _steps.Persist(archive);
        Best.Persist(archive);
        archive.Keep(ref _iterations);
        archive.Keep(ref _escapes);
        archive.Keep(ref _feasibleFailures);
        _watch.Persist(archive);
        archive.Keep(ref _isSecondAttempt);
        archive.Keep(ref _isRestoring);
        if (_isRestoring) (_restoration ??= new Restoration(_steps)).Persist(archive);
    }

    /// <summary>
    /// At a stationary point. If it proves to be a saddle it is kept in reserve, and the search goes on beside it.
    /// </summary>
    private async ValueTask<Progress> FinishAsync(CancellationToken cancellation)
    {
        var isBetter = Best.TryImprove(State.Point, State.Test, tolerance);
        if (!isBetter || isConvex || _escapes++ >= MostEscapes || !await new SaddleEscape(_steps).TryAsync(cancellation))
            return Optimum();
        _steps.Reset(Math.Max(_steps.Rule.Weight, 1e-6), mayAdapt: false);
        return Advanced(1);
    }

    private async ValueTask<Progress> RestoreAsync(Restoration restoration, CancellationToken cancellation)
    {
        var outcome = await restoration.StepAsync(cancellation);
        if (!HasOptimum) Best.Offer(State.Point, State.Test.Cost, State.Test.Residuals);
        _isRestoring = outcome == RestorationOutcome.Running;
        if (outcome is RestorationOutcome.Running or RestorationOutcome.Restored) return Advanced(restoration.Step);
        if (outcome == RestorationOutcome.Failed || Best.Residuals.Primal <= tolerance) return await GiveUpAsync(cancellation);

        var farkas = new FarkasTest(context, problem, tolerance);
        var isProved = await farkas.ProvesAsync(State.Point.Values, State.Evaluation, restoration.RowMultipliers, cancellation);
        var isGlobal = isProved && (isConvex || problem.Traits.RowDegree == Degree.Linear);
        if (!isGlobal && !_isSecondAttempt) return await GiveUpAsync(cancellation);
        Certificate = farkas.Weights;
        return Report(isGlobal ? Verdict.Infeasible : Verdict.LocallyInfeasible, 0);
    }

    /// <summary>A first failure leads to a second attempt: from the problem's own start, with a weight that only falls.</summary>
    private async ValueTask<Progress> GiveUpAsync(CancellationToken cancellation)
    {
        if (HasOptimum) return Optimum();
        if (_isSecondAttempt) return Report(Verdict.Stalled, 0);
        _isSecondAttempt = true;
        await BeginAttemptAsync(null, cancellation);
        return Advanced(0);
    }

    private async ValueTask BeginAttemptAsync(PrimalDualPoint? warmStart, CancellationToken cancellation)
    {
        (_isRestoring, _feasibleFailures) = (false, 0);
        _watch.Reset();
        _steps.Descent.Correction.Reset();
        var weight = await (warmStart is null
            ? InteriorStart.SetColdAsync(_steps, cancellation)
            : InteriorStart.SetWarmAsync(State, warmStart, cancellation));
        _steps.Reset(weight, mayAdapt: !_isSecondAttempt);
    }

    private Progress Optimum() =>
        new(isConvex ? Verdict.Optimal : Verdict.LocallyOptimal, _iterations, 0, Best.Cost, Best.Residuals, 0);

    private Progress Advanced(double step)
    {
        var progress = Report(Verdict.Running, step);
        _iterations++;
        return progress;
    }

    private Progress Report(Verdict verdict, double step) =>
        new(verdict, _iterations, 0, State.Test.Cost, State.Test.Residuals, step);
}
