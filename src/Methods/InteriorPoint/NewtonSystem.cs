using Parley.Methods.Kkt;

namespace Parley.Methods.InteriorPoint;

/// <summary>What all agents know of a direction.</summary>
/// <param name="Profile">The complementarity along it.</param>
/// <param name="SquaredDecrement">λ²: the curvature of the Lagrangian and the barrier along it.</param>
/// <param name="LargestSlackChange">The largest change of any slack, as a share of that slack.</param>
internal readonly record struct DirectionSummary(StepProfile Profile, double SquaredDecrement, double LargestSlackChange)
    : IReducible<DirectionSummary>
{
    public StepLengths Longest => Profile.Longest;

    public DirectionSummary Combine(DirectionSummary other) => new(
        Profile.Combine(other.Profile), SquaredDecrement + other.SquaredDecrement,
        Math.Max(LargestSlackChange, other.LargestSlackChange));
}

/// <summary>
/// Finds the state's direction with any solver. Slacks and their multipliers follow the agent's own solution and interface
/// unknowns the consensus, so what an iterative solver leaves unsolved is a small infeasibility, and blocks no step.
/// </summary>
internal sealed class NewtonSystem(InteriorState state, IKktSolver solver)
{
    /// <summary>The share of the tolerance that a final direction may leave, and that any may.</summary>
    private const double FinalShare = 0.01, LeastShare = 1e-3;

    private Counts _counts;

    public InteriorState State => state;

    public IKktSolver Solver => solver;

    public NewtonEquations Equations { get; } = new(state.Problem, state);

    /// <summary>The sum of slack times multiplier over all agents' bounds: the surrogate duality gap.</summary>
    public double Complementarity => _counts.Products;

    /// <summary>m: the bounds of all agents.</summary>
    public double BoundCount => _counts.Bounds;

    /// <summary>μ; 0 without bounds.</summary>
    public double MeanProduct => Complementarity / Math.Max(1, BoundCount);

    public double RelativeGap => Complementarity / state.Optimality.GapScale;

    /// <summary>Directions as good as the final answer has to be.</summary>
    public Accuracy FullAccuracy => new(FinalShare * state.Tolerance, FinalShare * state.Tolerance);

    private IReduction<Counts> OwnCounts =>
        state.Tree.Scalars(new Counts(state.Iterate.Complementarity(), state.Bounds.Count));

    private Func<DirectionSummary> Inspector => field ??= Inspect;

    /// <summary>Evaluates and tests the iterate, in one pass.</summary>
    public async ValueTask MeasureAsync(CancellationToken cancellation) =>
        (state.Optimality, _counts) = await state.Tree.AllReduceAsync(state.Evaluate(), OwnCounts, cancellation);

    /// <summary>The same, with another reduction in the pass.</summary>
    public async ValueTask<T> MeasureAsync<T>(IReduction<T> beside, CancellationToken cancellation)
    {
        (state.Optimality, _counts, var result) =
            await state.Tree.AllReduceAsync(state.Evaluate(), OwnCounts, beside, cancellation);
        return result;
    }

    /// <summary>A direction may leave this share of each residual, or of the relative gap where that is larger.</summary>
    public Accuracy Forced(double share)
    {
        var (primal, dual, _) = state.Optimality.Errors;
        var level = Math.Max(BoundCount > 0 ? RelativeGap : Math.Max(primal, dual), LeastShare * state.Tolerance);
        return new Accuracy(share * Math.Min(1, Math.Max(primal, level)), share * Math.Min(1, Math.Max(dual, level)));
    }

    /// <summary>Factors the matrix at the iterate, once for all the directions that follow.</summary>
    public ValueTask FactorAsync(CancellationToken cancellation)
    {
        solver.Matrix.Load(state.Evaluation.Hessian, state.Evaluation.Jacobian);
        Equations.Linearise(state.Evaluation.Values, slacksMayDiffer: true);
        Equations.WriteDiagonal(solver.Matrix.Diagonal, 0);
        return solver.FactorAsync(cancellation);
    }

    /// <summary>Finds the direction that aims all products at one target, or with none at the equations' own targets.</summary>
    public async ValueTask<DirectionSummary> FindAsync(double? target, Accuracy accuracy, CancellationToken cancellation)
    {
        if (target is { } product) Array.Fill(Equations.Targets, product);
        return (await solver.SolveAsync(Equations.Pose(state.Evaluation.Gradient), accuracy, Inspector, cancellation)).Findings;
    }

    private DirectionSummary Inspect()
    {
        var iterate = state.Iterate;
        var direction = state.Direction;
        Equations.Expand(solver.Solution, direction);
        TakeConsensus();
        var curvature = state.Evaluation.Curvature(direction.Primal);
        var largestChange = 0.0;
        for (var bound = 0; bound < iterate.Slacks.Length; bound++)
        {
            var share = direction.Slacks[bound] / iterate.Slacks[bound];
            curvature += iterate.BoundMultipliers[bound] * share * direction.Slacks[bound];
            largestChange = Math.Max(largestChange, Math.Abs(share));
        }

        return new DirectionSummary(StepProfile.Of(iterate, direction, ..), curvature, largestChange);
    }

    /// <summary>A nonlinear function may have no value out of bounds, so slacks then follow their variable.</summary>
    private void TakeConsensus()
    {
        var problem = state.Problem;
        var bounds = state.Bounds;
        var direction = state.Direction;
        for (var entry = 0; entry < problem.Interface.Length; entry++)
        {
            var unknown = problem.Interface[entry];
            if (unknown < problem.VariableCount) direction.Primal[unknown] = solver.Consensus(entry);
            else direction.RowMultipliers[unknown - problem.VariableCount] = solver.Consensus(entry);
        }

        for (var bound = 0; bound < bounds.VariableBounds && !problem.Traits.IsQuadratic; bound++)
        {
            var variable = bounds.Unknowns[bound];
            direction.Slacks[bound] += bounds.Signs[bound] * (direction.Primal[variable] - solver.Solution[variable]);
        }
    }

    private readonly record struct Counts(double Products, double Bounds) : IReducible<Counts>
    {
        public Counts Combine(Counts other) => new(Products + other.Products, Bounds + other.Bounds);
    }
}
