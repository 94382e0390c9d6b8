using Parley.Methods.Barrier;

namespace Parley.Methods.IpmTree.Nonlinear;

/// <summary>
/// Finds the Newton direction of the barrier problem, with the Hessian shifted until the inertia promises descent.
/// </summary>
internal sealed class DescentDirection(BarrierState state, BarrierRule rule)
{
    /// <summary>
    /// A direction with a larger normwise error after refinement is no direction: the matrix counts as singular.
    /// </summary>
    private const double FailedError = 1e-5;

    private readonly double[] _centring = new double[state.Problem.Size];
    private QualityFunction? _quality;

    public InertiaCorrection Correction { get; } = new();

    /// <summary>
    /// The last <c>Count</c> rows are soft: each may miss its value by <c>Give</c> times the change in its multiplier.
    /// </summary>
    public (int Count, double Give) SoftRows { get; set; }

    public DirectionError AllowedError
    {
        get
        {
            var (primal, dual, _) = state.Test.Residuals;
            var (least, gap) = (0.01 * state.Tolerance, double.PositiveInfinity);
            return new DirectionError(Math.Max(1e-5 * primal, least), Math.Max(1e-5 * dual, least), gap, 1e-11);
        }
    }

    /// <summary>After the pass that follows a factorisation.</summary>
    public bool HasRightInertia =>
        Newton.Solver.Inertia.Zero == 0 && Newton.Solver.Inertia.Negative == state.Problem.Traits.RowCount;

    private NewtonSystem Newton => state.Newton;

    /// <summary>Sets the state's direction, and in the free mode the barrier weight.</summary>
    /// <returns>False if no shift gives a usable matrix.</returns>
    public async ValueTask<bool> TryFindAsync(CancellationToken cancellation)
    {
        Newton.Matrix.Load(state.Evaluation.Hessian, state.Evaluation.Jacobian);
        Correction.Begin(rule.Weight);
        while (true)
        {
            var looksSingular = true;
            if (await TryFactorAndSolveAsync(cancellation))
            {
                if (rule.IsFree) await ChooseWeightAsync(cancellation);
                await Newton.RefineAsync(state.Direction, AllowedError, cancellation);
                if (Newton.Error.Excess(AllowedError) > 100 && Correction.TryPivotMoreCarefully()) continue;
                if (Newton.Error.Excess(AllowedError) <= 1 || Newton.Error.Normwise <= FailedError) break;
            }
            else
            {
                looksSingular = Newton.Solver.Inertia.Negative < state.Problem.Traits.RowCount;
            }

            if (!Correction.TryNext(looksSingular)) return false;
        }

        Correction.Succeed();
        return true;
    }

    /// <summary>
    /// Factors with these shifts. They are part of the system that is solved, so refinement does not undo them.
    /// </summary>
    public void Factor(double curvature, double rowShift)
    {
        var (problem, diagonal) = (state.Problem, Newton.Matrix.Diagonal);
        Newton.Equations.WriteDiagonal(diagonal, curvature);
        for (var unknown = problem.VariableCount; unknown < diagonal.Length && rowShift > 0; unknown++)
            diagonal[unknown] -= problem.Owned[unknown] && !problem.Inert[unknown] ? rowShift : 0;
        for (var unknown = diagonal.Length - SoftRows.Count; unknown < diagonal.Length; unknown++)
            diagonal[unknown] -= problem.Owned[unknown] && !problem.Inert[unknown] ? SoftRows.Give : 0;
        Newton.Solver.Factor(Newton.Matrix.Shifted(0, 0), Newton.Matrix.Signs, Correction.Rule);
    }

    /// <summary>
    /// The solves ride with the factorisation, unless the agent is alone and already knows that they would be wasted.
    /// </summary>
    /// <returns>Whether the inertia is right.</returns>
    private async ValueTask<bool> TryFactorAndSolveAsync(CancellationToken cancellation)
    {
        Factor(Correction.Curvature, Correction.RowShift);
        if (state.Context.Tree.IsSolo && !HasRightInertia) return false;
        if (rule.IsFree)
        {
            Aim(1);
            Newton.Equations.WriteTargetSide(Newton.Targets, _centring);
        }

        Aim(rule.IsFree ? 0 : rule.Weight);
        Newton.Pose(state.Evaluation);
        await Newton.Solver.SolveAsync(Newton.Solution, rule.IsFree ? _centring : null, cancellation);
        return HasRightInertia;
    }

    private async ValueTask ChooseWeightAsync(CancellationToken cancellation)
    {
        _quality ??= new QualityFunction(state);
        rule.Choose(await _quality.ChooseAsync(rule, Newton.Solution, _centring, cancellation));
        Vectors.AddScaled(Newton.Solution, rule.Weight, _centring);
        Aim(rule.Weight);
        Newton.Equations.WriteRightHandSide(state.Evaluation.Gradient, Newton.Targets, Newton.RightHandSide);
    }

    private void Aim(double barrierWeight)
    {
        Array.Fill(Newton.Targets, barrierWeight);
        Newton.Equations.Damping = BarrierState.Damping * barrierWeight;
    }
}
