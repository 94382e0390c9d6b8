using Parley.Methods.Kkt;

namespace Parley.Methods.InteriorPoint;

/// <summary>
/// Colombo and Gondzio's weights on Mehrotra's corrector, in a linear program, where the primal and the dual part of a direction
/// may each have its own. The steps for all the weights ride with the pass that checks the direction.
/// </summary>
internal sealed class SecondOrderWeights(TreeNewtonSystem newton)
{
    /// <summary>Of the corrector, beyond the weight of 1 that the direction has already.</summary>
    private static readonly WeightGrid Grid = new(0, -0.3, 0.3, -0.6);

    private readonly Iterate _predictor = newton.State.NewIterate();
    private readonly Iterate _corrector = newton.State.NewIterate();
    private Quad<StepLengths> _steps;

    private InteriorState State => newton.State;

    private Func<Quad<StepLengths>> Inspector => field ??= Inspect;

    /// <summary>Takes the state's direction as the predictor, and refines the solver's solution into the corrected one.</summary>
    public async ValueTask<KktOutcome<StepLengths>> RefineAsync(Accuracy accuracy, CancellationToken cancellation)
    {
        State.Direction.CopyTo(_predictor);
        var outcome = await newton.Solver.RefineAsync(newton.Equations.RightHandSide, accuracy, Inspector, cancellation);
        _steps = outcome.Findings;
        return new(outcome.Excess, outcome.Normwise, _steps[0]);
    }

    /// <summary>Gives each part of the direction the weight with the longest step, and returns those steps.</summary>
    public StepLengths Apply()
    {
        var (primal, dual, steps) = Grid.Best(_steps, _steps[0], State.Problem.Traits);
        State.Direction.Advance(_corrector, primal, dual);
        return steps;
    }

    private Quad<StepLengths> Inspect()
    {
        var direction = State.Direction;
        newton.Equations.Expand(newton.Solver.Solution, direction);
        direction.CopyTo(_corrector);
        _corrector.Advance(_predictor, -1, -1);
        return Grid.Steps(State.Iterate, direction, _corrector.Slacks, _corrector.BoundMultipliers, ..);
    }
}
