using Parley.Methods.Kkt;

namespace Parley.Methods.InteriorPoint;

/// <summary>
/// A run of centrality correctors, weighted as by Colombo and Gondzio. Each is solved for alone and added to the direction with
/// the weights that give the longest steps. So what refinement did for the direction is kept, and only their sum is checked.
/// </summary>
internal sealed class WeightedCorrectors(TreeNewtonSystem newton)
{
    /// <summary>A corrector that lengthens the steps by less is the last.</summary>
    private const double WorthwhileGain = 0.02;

    /// <summary>Correctors whose sum has this many times the allowed error are not trusted.</summary>
    private const double TolerableExcess = 10;

    /// <summary>The gain in step to aim at, and a step with too little left to gain. Weights make a high aim safe.</summary>
    private const double Ambition = 0.4, LongEnough = 0.9;

    private static readonly WeightGrid Grid = new(1, 0.5, 1.5, 2.2);

    private readonly Iterate _corrected = newton.State.NewIterate();
    private readonly double[] _targets = new double[newton.State.Bounds.Count];
    private readonly double[] _solution = new double[newton.State.Problem.Size];
    private readonly double[] _slackChanges = new double[newton.State.Bounds.Count];
    private readonly double[] _multiplierChanges = new double[newton.State.Bounds.Count];

    /// <summary>The direction with the correctors so far, of which only the slacks and their multipliers are current.</summary>
    private Iterate _latest = newton.State.Direction;

    private InteriorState State => newton.State;

    /// <summary>Improves on the state's direction, which the solver's solution gives and which allows these steps.</summary>
    /// <returns>The direction to take, which is valid until the next call, and the steps that it allows.</returns>
    public async ValueTask<(Iterate Direction, StepLengths Longest)> CorrectAsync(
        StepLengths first, double centre, int most, Accuracy accuracy, CancellationToken cancellation)
    {
        _latest = State.Direction;
        var steps = first;
        for (var count = 0; count < most && steps.Shorter < LongEnough; count++)
        {
            var longer = await AddAsync(steps, centre, cancellation);
            var gain = Worth(longer) - Worth(steps);
            steps = longer;
            if (gain < WorthwhileGain) break;
        }

        if (steps == first) return (State.Direction, first);
        newton.Equations.Pose(State.Evaluation.Gradient);
        var (excess, _, checkedSteps) = await newton.RefineAsync(_corrected, accuracy, cancellation);
        var isBetter = Worth(checkedSteps) > Worth(first) && excess <= TolerableExcess;
        return isBetter ? (_corrected, checkedSteps) : (State.Direction, first);
    }

    private double Worth(StepLengths steps) => steps.SuitedTo(State.Problem.Traits).Worth;

    /// <summary>Two passes. A corrector that no weight makes useful is left out.</summary>
    private async ValueTask<StepLengths> AddAsync(StepLengths steps, double centre, CancellationToken cancellation)
    {
        var aim = steps.Lengthened(Ambition);
        State.Blocks.ForEach((Run: this, aim, centre), static (block, call) => call.Run.Pose(block, call.aim, call.centre));
        await newton.Solver.Factors.SolveAsync(_solution, null, cancellation);
        var own = State.Blocks.Reduce(this, static (block, run) => run.Expand(block));
        var best = Grid.Best(await State.Tree.AllReduceAsync(own, cancellation), steps, State.Problem.Traits);
        if (best is { Primal: 0, Dual: 0 }) return steps;
        State.Blocks.ForEach((Run: this, best), static (block, call) => call.Run.Add(block, call.best));
        _latest = _corrected;
        return best.Steps;
    }

    private void Pose(in Block block, StepLengths aim, double centre)
    {
        _targets.AsSpan(block.Bounds).Clear();
        CentralityTargets.Move(State, _latest, aim, centre, _targets, block.Bounds);
        newton.Equations.WriteTargetSide(block, _targets, _solution);
    }

    private Quad<StepLengths> Expand(in Block block)
    {
        newton.Equations.ExpandChange(block, _targets, _solution, _slackChanges, _multiplierChanges);
        return Grid.Steps(State.Iterate, _latest, _slackChanges, _multiplierChanges, block.Bounds);
    }

    /// <summary>The weighted parts solve the equations whose targets have changed by primal · z·dt + dual · t·dz.</summary>
    private void Add(in Block block, Weighting weights)
    {
        var (primal, dual, _) = weights;
        var bounds = block.Bounds;
        var targets = newton.Equations.Targets.AsSpan(bounds);
        var changes = _targets.AsSpan(bounds);
        Vectors.AddScaled(targets, dual, changes);
        Vectors.SetProduct(changes, 1, State.Iterate.BoundMultipliers.AsSpan(bounds), _slackChanges.AsSpan(bounds));
        Vectors.AddScaled(targets, primal - dual, changes);
        Vectors.AddScaled(
            newton.Solver.Solution.AsSpan(block.Unknowns), block.Rows is null ? primal : dual, _solution.AsSpan(block.Unknowns));
        Vectors.SetSum(_corrected.Slacks.AsSpan(bounds), _latest.Slacks.AsSpan(bounds), primal, _slackChanges.AsSpan(bounds));
        Vectors.SetSum(
            _corrected.BoundMultipliers.AsSpan(bounds), _latest.BoundMultipliers.AsSpan(bounds), dual,
            _multiplierChanges.AsSpan(bounds));
    }
}
