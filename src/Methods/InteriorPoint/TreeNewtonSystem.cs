using Parley.Methods.Kkt;

namespace Parley.Methods.InteriorPoint;

/// <summary>The Newton equations on the tree, for methods that need its inertia or put several solves into one pass.</summary>
internal sealed class TreeNewtonSystem(InteriorState state, bool pairPivots)
{
    /// <summary>
    /// In a lone agent this share of a bounded variable's shift limits the rounding error, and more would need refinement.
    /// Schur complements cancel, and need all of it.
    /// </summary>
    private const double LoneShare = 1e-3;

    private Iterate _direction = state.Direction;

    public InteriorState State => state;

    public NewtonEquations Equations { get; } = new(state.Problem, state);

    public TreeKktSolver Solver { get; } =
        new(state.Context, state.Problem, state.Linearisation, pairPivots, mayFormNormalEquations: true)
        {
            // A row with a slack is definite as it is, and its term may be as small as the square of the room that it leaves.
            Matrix = { BarrierShares = (state.Tree.IsSolo ? LoneShare : 1, Row: 0) },
        };

    public KktMatrix Matrix => Solver.Matrix;

    private Func<StepLengths> Inspector => field ??= Expand;

    public void Load() => Matrix.Load(state.Evaluation.Hessian, state.Evaluation.Jacobian);

    /// <summary>Solves for the present targets with the present factors, and refines. It finds the longest steps too.</summary>
    public ValueTask<KktOutcome<StepLengths>> FindAsync(Iterate direction, Accuracy accuracy, CancellationToken cancellation)
    {
        _direction = direction;
        return Solver.ResolveAsync(Equations.Pose(state.Evaluation.Gradient), accuracy, Inspector, cancellation);
    }

    /// <summary>The same for a solution that the caller has put together in the solver.</summary>
    public ValueTask<KktOutcome<StepLengths>> RefineAsync(Iterate direction, Accuracy accuracy, CancellationToken cancellation)
    {
        _direction = direction;
        return Solver.RefineAsync(Equations.RightHandSide, accuracy, Inspector, cancellation);
    }

    private StepLengths Expand() => state.Blocks.Reduce(this, static (block, system) =>
    {
        system.Equations.Expand(block, system.Solver.Solution, system._direction);
        return system.State.Iterate.LongestSteps(system._direction, block.Bounds);
    });
}
