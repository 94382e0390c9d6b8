using Parley.Methods.IpmTree.Nonlinear;

namespace Parley.Methods.Local;

/// <summary>
/// Minimises the cost of an agent's own problem plus a barrier of a given weight on its limits, by the steps of the filter line
/// search. Each solve goes on from the iterate that the last one, or the caller, left. It sends nothing.
/// </summary>
/// <param name="context">The agent.</param>
/// <param name="subproblem">Its own problem, whose functions are defined at its start.</param>
/// <param name="tolerance">Relative residuals of rows and stationarity that are always small enough.</param>
internal sealed class CentralPathSolver(AgentContext context, Subproblem subproblem, double tolerance)
{
    private readonly FilterSteps _steps = new(new BarrierState(context.Alone, subproblem.Problem, tolerance));
    private Restoration? _restoration;

    /// <summary>The iterate with its slacks and multipliers; after a solve, also the functions and derivatives there.</summary>
    public BarrierState State => _steps.State;

    /// <summary>Newton steps in the last solve.</summary>
    public int Steps { get; private set; }

    /// <summary>After a solve that found the rows infeasible: their weights in the violation.</summary>
    public double[]? Conflict => _restoration?.RowMultipliers;

    /// <summary>Puts the iterate at the problem's start, inside its limits. Call it before the first solve.</summary>
    public async ValueTask StartAsync(CancellationToken cancellation) => await InteriorStart.SetColdAsync(_steps, cancellation);

    /// <param name="barrierWeight">μ: what each slack times its multiplier is to be.</param>
    /// <param name="accuracy">The errors allowed in rows, stationarity and those products, as a share of μ.</param>
    /// <param name="mostSteps">Newton steps at most.</param>
    /// <param name="cancellation">Checked at each step.</param>
    public async ValueTask<LocalOutcome> SolveAsync(
        double barrierWeight, double accuracy, int mostSteps, CancellationToken cancellation)
    {
        State.Evaluation.Forget();
        _steps.Reset(barrierWeight, mayAdapt: false);
        var outcome = SearchOutcome.Accepted;
        for (Steps = 0; ; Steps++)
        {
            cancellation.ThrowIfCancellationRequested();
            await State.MeasureAsync(cancellation);
            if (IsCentred(barrierWeight, accuracy)) return LocalOutcome.Solved;
            if (Steps >= mostSteps) return LocalOutcome.Unfinished;
            var wasNegligible = outcome == SearchOutcome.Negligible;
            outcome = await _steps.DescendAsync(cancellation);
            if (wasNegligible && outcome == SearchOutcome.Negligible)
                return await MeasuredAsync(LocalOutcome.Solved, cancellation);
            if (outcome != SearchOutcome.Failed) continue;
            if (State.Test.Residuals.Primal <= 100 * tolerance) return await MeasuredAsync(LocalOutcome.Unfinished, cancellation);
            var restored = await RestoreAsync(mostSteps, cancellation);
            if (restored == RestorationOutcome.Stuck) return await MeasuredAsync(LocalOutcome.Infeasible, cancellation);
            if (restored != RestorationOutcome.Restored) return await MeasuredAsync(LocalOutcome.Unfinished, cancellation);
        }
    }

    /// <summary>
    /// Whether the iterate that a solve has left is a strict minimum, by the inertia of its KKT matrix. The factors stay in
    /// <c>State.Newton.Solver</c>, where a right-hand side of −Δlinear gives the change in variables and row multipliers.
    /// </summary>
    public async ValueTask<bool> IsAtMinimumAsync(CancellationToken cancellation)
    {
        State.Newton.Matrix.Load(State.Evaluation.Hessian, State.Evaluation.Jacobian);
        _steps.Descent.Factor(0, _steps.Descent.Correction.RowShift);
        await State.Newton.Solver.SolveAsync(null, null, cancellation);
        return _steps.Descent.HasRightInertia;
    }

    /// <summary>Keeps the iterate. The terms are the caller's to keep.</summary>
    public void Persist(IStateArchive archive) => State.Iterate.Persist(archive);

    private bool IsCentred(double barrierWeight, double accuracy)
    {
        var (iterate, (primal, dual, _)) = (State.Iterate, State.Test.Residuals);
        for (var bound = 0; bound < iterate.Slacks.Length; bound++)
        {
            var product = iterate.Slacks[bound] * iterate.BoundMultipliers[bound];
            if (!(Math.Abs(product - barrierWeight) <= accuracy * barrierWeight)) return false;
        }

        return Math.Max(primal, dual) <= tolerance || State.BarrierError(barrierWeight) <= accuracy * barrierWeight;
    }

    private async ValueTask<RestorationOutcome> RestoreAsync(int mostSteps, CancellationToken cancellation)
    {
        // A new one each time, since the caller may have moved the limits.
        _restoration = new Restoration(_steps);
        await _restoration.BeginAsync(cancellation);
        var outcome = RestorationOutcome.Running;
        for (; outcome == RestorationOutcome.Running && Steps < mostSteps; Steps++)
            outcome = await _restoration.StepAsync(cancellation);
        return outcome;
    }

    private async ValueTask<LocalOutcome> MeasuredAsync(LocalOutcome outcome, CancellationToken cancellation)
    {
        await State.MeasureAsync(cancellation);
        return outcome;
    }
}
