using Parley.Methods.Kkt;

namespace Parley.Methods.InteriorPoint;

/// <summary>Finds the barrier problem's Newton direction, shifted until the inertia promises descent.</summary>
internal sealed class DescentDirection(BarrierState state, BarrierRule rule)
{
    /// <summary>Ipopt's limit: with a larger normwise error after refinement, the matrix counts as singular.</summary>
    private const double FailedError = 1e-5;

    /// <summary>A direction may leave this share of each residual or of the tolerance, or else this normwise error.</summary>
    private const double Forcing = 1e-5, ToleranceShare = 0.01, SmallError = 1e-11;

    /// <summary>An error this many times the allowed one is worth a higher pivot threshold.</summary>
    private const double TolerableExcess = 100;

    /// <summary>
    /// A direction from a shifted Hessian is as long as the shift makes it. So the shift rises while the step would move a
    /// variable by more than this many times the largest, or 1. Beyond the second figure it is the rows that ask for the move.
    /// </summary>
    private const double TrustedMove = 10, LargestTrustShift = 1e4;

    private readonly double[] _centring = new double[state.Problem.Size];

    /// <summary>The inertia that came with a measurement, and which one that was, until the factors are used or lost.</summary>
    private (Inertia Inertia, long Measurement)? _ahead;
    private SecondOrderTerm? _secondOrder;

    /// <summary>Whether the caller has use for <see cref="SecondOrder"/>.</summary>
    public bool MayCorrect { get; init; }

    /// <summary>Mehrotra's term for the direction last found, if it could be solved for on the way.</summary>
    public SecondOrderTerm? SecondOrder { get; private set; }

    public InertiaCorrection Correction { get; } = new();

    /// <summary>If not empty: each row may miss its value by its compliance times the change in its multiplier.</summary>
    public double[] Compliances { get; init; } = [];

    public Accuracy Accuracy => new(Allowed(Residuals.Primal), Allowed(Residuals.Dual), Normwise: SmallError);

    private Residuals Residuals => state.Optimality.Errors;

    private QualityFunction Quality => field ??= new QualityFunction(state);

    private TreeKktSolver Solver => state.Newton.Solver;

    private Func<Pair<StepLengths, Max>> Inspector => field ??= Expand;

    private Func<WeightForecasts> Forecaster => field ??= () => Quality.Forecast(Solver.Solution, _centring);

    private Func<IReduction<Inertia>> FirstTry => field ??= () =>
    {
        state.Newton.Load();
        Correction.Begin();
        Factor(Correction.Curvature, Correction.RowShift);
        return Solve(forAnyWeight: true);
    };

    public bool IsRight(Inertia inertia) => inertia.Zero == 0 && inertia.Negative == state.Problem.Traits.RowCount;

    /// <summary>Measures the iterate, and in the same pass makes the first factorisation and solves of its direction.</summary>
    public async ValueTask MeasureAheadAsync(CancellationToken cancellation) =>
        _ahead = (await state.MeasureAsync(FirstTry, cancellation), state.Measurements);

    /// <summary>Sets the state's direction, and in the free mode the barrier weight.</summary>
    /// <returns>The longest steps along it, or null if no shift gives a usable matrix.</returns>
    public async ValueTask<StepLengths?> TryFindAsync(CancellationToken cancellation)
    {
        var known = _ahead?.Measurement == state.Measurements ? _ahead?.Inertia : null;
        _ahead = null;
        Correction.SizeRowShift(rule.Weight, state.Norms.RowMultiplierSum / Math.Max(1, state.Norms.RowCount));
        if (known is null)
        {
            state.Newton.Load();
            Correction.Begin();
        }

        for (; ; known = null)
        {
            var inertia = known ?? await FactorAndSolveAsync(cancellation);
            if (IsRight(inertia))
            {
                var (excess, normwise, (longest, move)) =
                    await CompleteAsync(isAffine: rule.IsFree || known is not null, cancellation);
                if (excess > TolerableExcess && Correction.TryPivotMoreCarefully()) continue;
                if (IsTooLong(Math.Min(1, longest.Primal) * move.Value) && Correction.TryNext(looksSingular: false)) continue;
                if (excess <= 1 || normwise <= FailedError)
                {
                    Correction.Succeed();
                    return longest;
                }
            }

            var looksSingular = IsRight(inertia) || inertia.Negative < state.Problem.Traits.RowCount;
            if (!Correction.TryNext(looksSingular)) return null;
        }
    }

    /// <summary>Factors with these shifts. They are part of the system, so refinement does not undo them.</summary>
    /// <returns>The inertia of the agent's private unknowns.</returns>
    public Inertia Factor(double curvature, double rowShift)
    {
        _ahead = null;
        var problem = state.Problem;
        var diagonal = Solver.Matrix.Diagonal;
        state.Newton.Equations.WriteDiagonal(diagonal, curvature);
        for (var unknown = problem.VariableCount; unknown < diagonal.Length && rowShift > 0; unknown++)
            diagonal[unknown] -= problem.Owned[unknown] && !problem.Inert[unknown] ? rowShift : 0;
        for (int row = 0, unknown = problem.VariableCount; row < Compliances.Length; row++, unknown++)
            diagonal[unknown] -= problem.Owned[unknown] && !problem.Inert[unknown] ? Compliances[row] : 0;
        return Solver.Factor(0, 0, Correction.Rule);
    }

    private bool IsTooLong(double move) =>
        Correction.Curvature is > 0 and < LargestTrustShift && move > TrustedMove * Math.Max(1, state.Norms.LargestVariable);

    /// <summary>Sets the direction from the solver's solution, and finds its longest steps and its largest variable.</summary>
    private Pair<StepLengths, Max> Expand()
    {
        state.Newton.Equations.Expand(Solver.Solution, state.Direction);
        return new(state.Iterate.LongestSteps(state.Direction), new Max(Vectors.LargestMagnitude(state.Direction.Variables)));
    }

    private double Allowed(double residual) => Math.Max(Forcing * residual, ToleranceShare * state.Tolerance);

    /// <summary>The solves ride with the factorisation, unless the agent is alone and knows that they would be wasted.</summary>
    private ValueTask<Inertia> FactorAndSolveAsync(CancellationToken cancellation)
    {
        var own = Factor(Correction.Curvature, Correction.RowShift);
        return state.Tree.IsSolo && !IsRight(own) ? new(own) : state.Tree.AllReduceAsync(Solve(rule.IsFree), cancellation);
    }

    /// <summary>For any weight, solves for a weight of 0 and for what a unit of weight adds. Otherwise for the rule's.</summary>
    private IReduction<Inertia> Solve(bool forAnyWeight)
    {
        if (forAnyWeight)
        {
            state.Aim(1);
            state.Newton.Equations.WriteTargetSide(_centring);
        }

        state.Aim(forAnyWeight ? 0 : rule.Weight);
        state.Newton.Equations.Pose(state.Evaluation.Gradient).CopyTo(Solver.Solution, 0);
        return Solver.Factors.Solve(Solver.Solution, forAnyWeight ? _centring : null);
    }

    /// <summary>
    /// Completes the direction, in one pass unless it needs refinement. Several agents weigh their candidates in that pass, so
    /// what they check and refine is the solution for a weight of 0.
    /// </summary>
    /// <param name="isAffine">Whether the solver holds the solution for a weight of 0, and not for the rule's.</param>
    /// <param name="cancellation">Ends the solve.</param>
    private async ValueTask<KktOutcome<Pair<StepLengths, Max>>> CompleteAsync(bool isAffine, CancellationToken cancellation)
    {
        var side = state.Newton.Equations.RightHandSide;
        var corrects = MayCorrect && (Solver.SolvesAhead || state.Tree.IsSolo) && isAffine && state.Norms.BoundCount > 0;
        SecondOrder = corrects ? _secondOrder ??= new SecondOrderTerm(state) : null;
        var otherSide = SecondOrder?.Pose(Solver.Solution);
        if (rule.IsFree) Quality.Propose(rule, isShifted: Correction.Curvature > 0);
        if (!rule.IsFree || state.Tree.IsSolo)
        {
            if (isAffine) AddCentring(rule.IsFree ? Quality.Choose(Solver.Solution, _centring) : rule.Weight);
            return await Solver.RefineAsync(side, Accuracy, Inspector, cancellation, otherSide);
        }

        var (excess, normwise, forecasts) = await Solver.RefineAsync(side, Accuracy, Forecaster, cancellation, otherSide);
        var (weight, chosen) = Quality.Choose(forecasts);
        AddCentring(weight);
        state.Newton.Equations.Expand(Solver.Solution, state.Direction);
        Quality.CopyChosenTo(state.Direction);
        return new(excess, normwise, new(chosen.Longest, new Max(chosen.Move)));
    }

    /// <summary>Turns the solution for a weight of 0 into that for this one.</summary>
    private void AddCentring(double weight)
    {
        rule.Choose(weight);
        Vectors.AddScaled(Solver.Solution, weight, _centring);
        state.Aim(weight);
        state.Newton.Equations.Pose(state.Evaluation.Gradient);
    }
}
