using Parley.Methods.Termination;

namespace Parley.Methods.InteriorPoint;

/// <summary>How an agent's solve of its own problem ended, from best to worst.</summary>
internal enum LocalOutcome
{
    Solved,

    /// <summary>The steps ran out, or failed. The point is where the search ended.</summary>
    Unfinished,

    /// <summary>The violation of the agent's own rows is at a local minimum, and not 0.</summary>
    Infeasible,
}

/// <summary>
/// Minimises the cost of an agent's own problem plus a barrier of a given weight on its limits, by the steps of the filter line
/// search. Each solve goes on from the iterate that the last one, or the caller, left. It sends nothing.
/// </summary>
internal sealed class CentralPathSolver(BarrierState state)
{
    /// <summary>From the last solution a solve takes a handful of steps. One that takes this many is lost.</summary>
    private const int MostSteps = 100;

    private readonly FilterSteps _steps = new(state);
    private RestorationPhase? _restoration;

    /// <summary>The iterate with its slacks and multipliers; after a solve, also the functions and derivatives there.</summary>
    public BarrierState State => _steps.State;

    /// <summary>Newton steps in the last solve.</summary>
    public int Steps { get; private set; }

    /// <summary>After a solve that found the rows infeasible: their weights in the violation.</summary>
    public double[]? Conflict => _restoration?.RowMultipliers;

    /// <summary>Puts the iterate at the problem's start, inside its limits. Call it before the first solve.</summary>
    public async ValueTask StartAsync(CancellationToken cancellation) =>
        await NonlinearStart.SetColdAsync(_steps, _steps.State.Problem.Start, cancellation);

    /// <summary>Solves for a weight μ, until the errors in rows, stationarity and products are this share of it.</summary>
    public async ValueTask<LocalOutcome> SolveAsync(double barrierWeight, double accuracy, CancellationToken cancellation)
    {
        State.Evaluation.Invalidate();
        _steps.Reset(barrierWeight, mayAdapt: false);
        var outcome = SearchOutcome.Accepted;
        for (Steps = 0; ; Steps++)
        {
            cancellation.ThrowIfCancellationRequested();
            await State.MeasureAsync(cancellation);
            if (IsCentred(barrierWeight, accuracy)) return LocalOutcome.Solved;
            if (Steps >= MostSteps) return LocalOutcome.Unfinished;
            var wasNegligible = outcome == SearchOutcome.Negligible;
            outcome = await _steps.DescendAsync(cancellation);
            if (wasNegligible && outcome == SearchOutcome.Negligible)
            {
                await State.MeasureAsync(cancellation);
                return LocalOutcome.Solved;
            }

            if (outcome != SearchOutcome.Failed) continue;
            var isFeasible = State.Optimality.Residuals.Primal <= RestorationPhase.NearlyFeasible * state.Tolerance;
            var restored = isFeasible ? RestorationOutcome.Failed : await RestoreAsync(cancellation);
            if (restored == RestorationOutcome.Restored) continue;
            await State.MeasureAsync(cancellation);
            var isConflict = restored == RestorationOutcome.Stuck && await new FarkasTest(State.Context, State.Problem)
                .ProvesAsync(State.Point.Values, State.Evaluation, Conflict!, cancellation);
            return isConflict ? LocalOutcome.Infeasible : LocalOutcome.Unfinished;
        }
    }

    /// <summary>Whether the iterate that a solve has left is a strict minimum, by the inertia of its KKT matrix.</summary>
    public bool IsAtMinimum()
    {
        State.Newton.Load();
        return _steps.Descent.IsRight(_steps.Descent.Factor(0, _steps.Descent.Correction.RowShift));
    }

    private bool IsCentred(double barrierWeight, double accuracy)
    {
        var (primal, dual, _) = State.Optimality.Residuals;
        for (var bound = 0; bound < State.Iterate.Slacks.Length; bound++)
        {
            var product = State.Iterate.Slacks[bound] * State.Iterate.BoundMultipliers[bound];
            if (!(Math.Abs(product - barrierWeight) <= accuracy * barrierWeight)) return false;
        }

        return Math.Max(primal, dual) <= state.Tolerance || State.Norms.BarrierError(barrierWeight) <= accuracy * barrierWeight;
    }

    private async ValueTask<RestorationOutcome> RestoreAsync(CancellationToken cancellation)
    {
        // A new one each time, since the caller may have moved the limits.
        _restoration = new RestorationPhase(_steps);
        await _restoration.BeginAsync(isThorough: false, cancellation);
        var outcome = RestorationOutcome.Running;
        for (; outcome == RestorationOutcome.Running && Steps < MostSteps; Steps++)
            outcome = await _restoration.StepAsync(cancellation);
        return outcome;
    }
}
