using Parley.Methods.Termination;

namespace Parley.Methods.InteriorPoint;

/// <summary>
/// The interior-point method for any smooth problem: regular steps, restoration when they fail, and a check for saddles. Where
/// the problem <paramref name="isConvex"/>, a local verdict is a global one.
/// </summary>
internal sealed class NonlinearMethod(AgentContext context, LocalProblem problem, double tolerance, bool isConvex) : IMethod
{
    /// <summary>Iterations without progress that end an attempt. A warm one has a cold one to fall back on.</summary>
    private const int Patience = 150, WarmPatience = 12;

    /// <summary>With an optimum in hand, the search for a better one may take this many iterations.</summary>
    private const int MostPastOptimum = 3 * Patience;

    /// <summary>
    /// An optimum that was reached by this many shifted steps in a row is no strict minimum, and often lies on a ledge that
    /// another attempt passes by.
    /// </summary>
    private const int DoubtfulRun = 3;

    /// <summary>
    /// Slopes are scaled to at most 100 at the cold start, so a warm one with this error is far worse than that.
    /// </summary>
    private const double UselessError = 1e6;

    /// <summary>Along a curved valley the residuals stand still, and a fall of the cost by this share is progress.</summary>
    private const double WorthwhileFall = 0.01;

    /// <summary>The units are checked this often, which most solves do not last long enough to pay for.</summary>
    private const int ScalingPeriod = 25;

    /// <summary>Residuals this small, with the Hessian shifted this many times in a row, may be those of a saddle.</summary>
    private const double NearlyStationary = 1e-4;
    private const int SaddlePatience = 5;

    /// <summary>A scaled error this large, at a point that passes, is no remnant of convergence.</summary>
    private const double PlateauSlope = 0.1;

    /// <summary>
    /// With no feasible point after this many idle iterations, or restorations, the rows are likely in conflict.
    /// </summary>
    private const int SuspectIdle = 15, SuspectRestorations = 2;

    /// <summary>Rows that are not convex get this many times as long, since a search may end at a poor local minimum.</summary>
    private const int NonconvexPatience = 3;

    /// <summary>Restoration cannot help a point that is feasible, so only this many failures there are borne.</summary>
    private const int MostFeasibleFailures = 8;

    /// <summary>Ipopt's limit on the size of a variable, here in the units of the start.</summary>
    private const double Diverged = 1e20;

    /// <summary>An attempt that has another after it ends at this size, if it has not come by a feasible point.</summary>
    private const double Astray = 1e10;

    /// <summary>A smaller weight would hold the iterate on the bounds that it had at the saddle.</summary>
    private const double LeastEscapeWeight = 1e-6;

    private readonly RescalingSteps _units = new(context, problem, tolerance);
    private readonly TerminationMonitor _monitor = new(problem, tolerance);
    private Attempt _attempt;
    private Phase _phase;
    private bool _hasDiverged;
    private int _iterations;
    private int _escapes;
    private int _feasibleFailures;
    private int _restorations;
    private int _lingering;
    private int _pastOptimum;
    private double _costAtProgress;

    private enum Phase
    {
        Regular,
        Restoration,
        Penalty,
    }

    public BestPoint Best => _monitor.Best;

    public PrimalDualPoint? Certificate { get; private set; }

    /// <summary>Whether the variables grew without limit, and no optimum was found.</summary>
    public bool HasDiverged => _hasDiverged && !Best.IsOptimal;

    private FilterSteps Steps => _units.Steps;

    private BarrierState State => Steps.State;

    /// <summary>Whether the rows are convex, so that a conflict among their tangents is one among them.</summary>
    private bool TangentsProve => isConvex || problem.Traits.RowDegree == Degree.Linear;

    /// <summary>
    /// On a plateau any point passes the test. But the cost has been scaled up there, so its slope can be followed.
    /// </summary>
    private bool IsOnPlateau =>
        !isConvex && State.Norms.BarrierError(0) > PlateauSlope && _monitor.IdleIterations < SaddlePatience;

    private int Leniency => TangentsProve ? 1 : NonconvexPatience;

    public async ValueTask<Progress> StartAsync(PrimalDualPoint? warmStart, CancellationToken cancellation)
    {
        _iterations = 0;
        _escapes = 0;
        _pastOptimum = 0;
        _hasDiverged = false;
        Certificate = null;
        Best.Reset();
        await BeginAsync(warmStart is null ? Attempt.Cold : Attempt.Warm, warmStart, cancellation);
        if (warmStart is not null && !(State.Norms.BarrierError(0) <= UselessError))
            await BeginAsync(Attempt.Cold, null, cancellation);
        return await StepAsync(cancellation);
    }

    public async ValueTask<Progress> StepAsync(CancellationToken cancellation)
    {
        if (_phase == Phase.Restoration) return await RestoreAsync(cancellation);
        if (_phase == Phase.Penalty) return await PenaliseAsync(cancellation);
        await Steps.MeasureAsync(cancellation);
        if (State.Optimality.IsMet && !IsOnPlateau) return await FinishAsync(cancellation);
        if (IsStalled()) return await GiveUpAsync(cancellation);
        var isDue = _units.HasOutgrown || (_iterations + 1) % ScalingPeriod == 0;
        if (isDue && await IsDivergingAsync(cancellation)) return await GiveUpAsync(cancellation);
        if (_lingering == SaddlePatience && await TryEscapeAsync(cancellation)) return Advanced(1);
        if (!Best.HasSeenFeasible && _monitor.IdleIterations == Leniency * SuspectIdle)
            return await BeginRestorationAsync(isThorough: true, cancellation);

        if ((isDue || Steps.IsAtRest) && await _units.TryRescaleAsync(cancellation)) await State.MeasureAsync(cancellation);
        if (Steps.IsAtRest) return await GiveUpAsync(cancellation);
        var outcome = Steps.IsBlocked ? SearchOutcome.Failed : await Steps.StepAsync(cancellation);
        var isLingering = State.Optimality.Residuals.Worst < NearlyStationary && Steps.Descent.Correction.Curvature > 0;
        _lingering = isLingering ? _lingering + 1 : 0;
        if (outcome != SearchOutcome.Failed) return Advanced(Steps.Search.Step);

        if (await _units.TryRescaleAsync(cancellation)) return Advanced(0);
        var isFeasible = State.Optimality.Residuals.Primal <= tolerance;
        if (_attempt == Attempt.Warm || (isFeasible && ++_feasibleFailures > MostFeasibleFailures))
            return await GiveUpAsync(cancellation);
        return await BeginRestorationAsync(
            !Best.HasSeenFeasible && ++_restorations > Leniency * SuspectRestorations, cancellation);
    }

    public void Persist(IStateArchive archive)
    {
        _units.Persist(archive);
        _monitor.Persist(archive);
        _attempt = (Attempt)archive.Kept((int)_attempt);
        archive.Keep(ref _iterations);
        archive.Keep(ref _escapes);
        archive.Keep(ref _feasibleFailures);
        archive.Keep(ref _restorations);
        archive.Keep(ref _lingering);
        archive.Keep(ref _pastOptimum);
        archive.Keep(ref _costAtProgress);
        archive.Keep(ref _hasDiverged);
        _phase = (Phase)archive.Kept((int)_phase);
        if (_phase == Phase.Restoration) _units.Restoration.Persist(archive);
        if (_phase == Phase.Penalty) _units.Penalty.Persist(archive);
    }

    private bool IsStalled()
    {
        var test = State.Optimality with { IsMet = false };
        if (_phase != Phase.Restoration && test.Cost < _costAtProgress - (WorthwhileFall * Math.Abs(test.Cost)))
        {
            _costAtProgress = test.Cost;
            _monitor.NoteProgress();
        }

        // Far from the rows the relative residual stays near 1 while the violation falls.
        var violation = Best.HasSeenFeasible ? double.PositiveInfinity : State.Norms.Violation;
        var patience = _attempt == Attempt.Warm ? WarmPatience : Patience;
        return _monitor.Judge(_units.Point, test, patience, violation) == Verdict.Stalled
            || (Best.IsOptimal && ++_pastOptimum > MostPastOptimum);
    }

    private async ValueTask<bool> IsDivergingAsync(CancellationToken cancellation)
    {
        var size = await context.Tree.MaxAsync(Vectors.LargestMagnitude(_units.Point.Values), cancellation);
        _hasDiverged |= size > Diverged;
        return size > (Best.HasSeenFeasible || _attempt == Attempt.Monotone ? Diverged : Astray);
    }

    /// <summary>At a stationary point. If it proves to be a saddle it is kept in reserve, and the search goes on.</summary>
    private async ValueTask<Progress> FinishAsync(CancellationToken cancellation) =>
        Best.Offer(_units.Point, State.Optimality) && await TryEscapeAsync(cancellation)
            ? Advanced(1)
            : await GiveUpAsync(cancellation);

    private async ValueTask<bool> TryEscapeAsync(CancellationToken cancellation)
    {
        if (isConvex || _escapes >= SaddleEscape.MostTries || !await new SaddleEscape(Steps).TryAsync(cancellation)) return false;
        _escapes++;
        _lingering = 0;
        _monitor.Restart();
        Steps.Reset(Math.Max(Steps.Rule.Weight, LeastEscapeWeight), mayAdapt: false);
        return true;
    }

    private async ValueTask<Progress> BeginRestorationAsync(bool isThorough, CancellationToken cancellation)
    {
        if (Steps.FadesRelaxation)
        {
            State.RelaxRows(0);
            await State.MeasureAsync(cancellation);
        }

        await _units.Restoration.BeginAsync(isThorough, cancellation);
        return await RestoreAsync(cancellation);
    }

    private async ValueTask<Progress> PenaliseAsync(CancellationToken cancellation)
    {
        if (!await _units.Penalty.StepAsync(cancellation)) _phase = Phase.Regular;
        var hasFailed = _phase == Phase.Penalty && (IsStalled() || State.Norms.LargestVariable > Astray);
        return hasFailed ? await GiveUpAsync(cancellation) : Advanced(_units.Penalty.Step);
    }

    private async ValueTask<Progress> RestoreAsync(CancellationToken cancellation)
    {
        var restoration = _units.Restoration;
        var outcome = await restoration.StepAsync(cancellation);
        _phase = outcome == RestorationOutcome.Running ? Phase.Restoration : Phase.Regular;
        var hadSeenFeasible = Best.HasSeenFeasible;
        if (IsStalled()) return await GiveUpAsync(cancellation);

        // The regular steps could not beat the records of a search that has no cost to pay.
        if (Best.HasSeenFeasible && !hadSeenFeasible) _monitor.Restart();
        if (outcome is RestorationOutcome.Running or RestorationOutcome.Restored) return Advanced(restoration.Step);

        var farkas = new FarkasTest(context, State.Problem);
        var isMinimum = !Best.HasSeenFeasible && (outcome == RestorationOutcome.Stuck || TangentsProve)
            && await farkas.ProvesAsync(State.Point.Values, State.Evaluation, restoration.RowMultipliers, cancellation);
        var isProved = isMinimum && TangentsProve;
        if (!isMinimum && await _units.TryRescaleAsync(cancellation)) return Advanced(0);
        if (!isMinimum || (!isProved && _attempt != Attempt.Monotone)) return await GiveUpAsync(cancellation);
        Certificate = _units.AsGiven(farkas.Certificate);
        return State.Optimality.Report(isProved ? Verdict.Infeasible : Verdict.LocallyInfeasible, _iterations, 0, 0);
    }

    /// <summary>
    /// Ends an attempt: with the optimum if a sound one is in hand, and otherwise with the next attempt if one is left.
    /// </summary>
    private async ValueTask<Progress> GiveUpAsync(CancellationToken cancellation)
    {
        var hasRows = problem.Traits.RowCount > 0;
        var isDoubtful = !isConvex && hasRows && _attempt == Attempt.Cold && _lingering >= DoubtfulRun;
        if (Best.IsOptimal && !isDoubtful)
            return Best.Report(isConvex ? Verdict.Optimal : Verdict.LocallyOptimal, _iterations, 0, 0);
        if (_attempt == Attempt.Monotone) return State.Optimality.Report(Verdict.Stalled, _iterations, 0, 0);
        var progress = Advanced(0);
        var next = _attempt == Attempt.Cold && !hasRows ? Attempt.Monotone : _attempt + 1;
        if (next == Attempt.Origin && !await MayOriginHelpAsync(cancellation)) next++;
        await BeginAsync(next, null, cancellation);
        return progress;
    }

    private async ValueTask<bool> MayOriginHelpAsync(CancellationToken cancellation)
    {
        if (Best.HasSeenFeasible || TangentsProve) return false;
        var isAtOrigin = true;
        for (var variable = 0; variable < problem.VariableCount; variable++)
            isAtOrigin &= problem.Start[variable] == problem.Inside(variable, 0, LocalProblem.ColdPush);
        return !await context.Tree.AllAsync(isAtOrigin, cancellation);
    }

    private async ValueTask BeginAsync(Attempt attempt, PrimalDualPoint? warmStart, CancellationToken cancellation)
    {
        _attempt = attempt;
        _phase = attempt == Attempt.Penalty ? Phase.Penalty : Phase.Regular;
        _feasibleFailures = 0;
        _restorations = 0;
        _lingering = 0;
        _costAtProgress = double.PositiveInfinity;
        _monitor.Restart();
        _units.Reset();
        State.Evaluation.Invalidate();
        State.RelaxRows(0);
        Steps.Descent.Correction.Reset();
        var start = attempt == Attempt.Origin ? new double[problem.VariableCount] : problem.Start;
        var weight = await (warmStart is null
            ? NonlinearStart.SetColdAsync(Steps, start, cancellation)
            : NonlinearStart.SetWarmAsync(State, warmStart, cancellation));
        Steps.Reset(weight, mayAdapt: attempt != Attempt.Monotone);
        Steps.FadesRelaxation = attempt == Attempt.Monotone;
        if (Steps.FadesRelaxation) State.RelaxRows(weight);
        if (attempt != Attempt.Penalty) return;
        await State.MeasureAsync(cancellation);
        await _units.Penalty.BeginAsync(cancellation);
    }

    private Progress Advanced(double step) => State.Optimality.Report(Verdict.Running, _iterations++, 0, step);
}
