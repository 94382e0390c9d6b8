using Parley.Methods.InteriorPoint;
using Parley.Methods.Kkt;

namespace Parley.Methods.Algorithms.DualIpm;

/// <summary>
/// Newton's direction for the dual function. An agent's term of the dual Hessian is what its KKT matrix leaves on its links
/// once all else is eliminated. So the agents' matrices are joined at the links and given to the tree solver, which forms that
/// term at each leaf, and sums the terms at the hosts of its fronts. The same solve tells how each local solution will move.
/// </summary>
internal sealed class DualNewton(AgentContext context, DualFunction dual, double tolerance)
{
    /// <summary>The links must agree to this share of the tolerance, or of the second figure if that is less.</summary>
    private const double ToleranceShare = 0.01, LoosestTolerance = 1e-8;

    /// <summary>A normwise error that is as small as rounding lets it be.</summary>
    private const double Rounding = 1e-15;

    private readonly Subproblem _subproblem = dual.Subproblem;
    private readonly LocalProblem _joined = dual.Subproblem.Joined();
    private readonly InterfaceValues<Sum> _priceSums = new(context.Plan);
    private readonly double _allowedResidual = ToleranceShare * Math.Min(tolerance, LoosestTolerance);

    /// <summary>For each link's unknown, the way from the agent's own value to the one that all holders start from.</summary>
    private readonly double[] _offsets = new double[dual.State.Problem.Size];
    private readonly double[] _scratch = new double[dual.State.Problem.Size];
    private Reach _reach;
    private double _excess;

    /// <summary>Δλ, one per link.</summary>
    public double[] PriceChanges { get; } = new double[dual.LinkCount];

    /// <summary>How the local solution moves with the prices, to first order. After the whole of it the links agree.</summary>
    public Iterate Direction { get; } = dual.State.NewIterate();

    /// <summary>The dual function's derivative along Δλ.</summary>
    public double Slope => _reach.Slope;

    /// <summary>δ: the Newton decrement of d/t.</summary>
    public double Decrement => Math.Sqrt(Math.Max(0, Slope) / dual.Smoothing.Weight);

    /// <summary>How far all agents can follow <see cref="Direction"/>.</summary>
    public StepLengths LongestSteps => _reach.Longest;

    /// <summary>The step along Δλ at which the dual function's domain ends.</summary>
    public double DomainEnd => _reach.DomainEnd;

    /// <summary>Whether a direction was found at all.</summary>
    public bool IsFinite => double.IsFinite(Slope) && _excess < double.PositiveInfinity;

    private BarrierState State => dual.State;

    private NewtonEquations Equations => field ??= new NewtonEquations(_joined, State);

    private TreeKktSolver Solver => field ??= new TreeKktSolver(context, _joined, State.Linearisation, pairPivots: false);

    /// <summary>The dual function changes by about t within a step, so the residuals must be worth less than that.</summary>
    private Accuracy Accuracy => new(_allowedResidual, _allowedResidual, dual.Smoothing.Weight, Rounding);

    /// <summary>Finds the direction to the central path at the present weight, from an iterate that was just measured.</summary>
    public async ValueTask FindAsync(CancellationToken cancellation)
    {
        Linearise();
        Aim();
        await Solver.FactorAsync(cancellation);
        _excess = (await Solver.SolveAsync(Pose(State.Evaluation.Gradient), Accuracy, () => default(Sum), cancellation)).Excess;
        await CompleteAsync(cancellation);
    }

    /// <summary>The path's tangent, with the same factors, once the smoothing has changed and the iterate is measured.</summary>
    public ValueTask ExtrapolateAsync(CancellationToken cancellation)
    {
        Aim();
        for (var bound = 0; bound < State.Bounds.Count; bound++)
            Equations.SlackErrors[bound] = dual.Relaxation.SlackChange(bound);
        return ResolveAsync(State.Evaluation.Gradient, cancellation);
    }

    /// <summary>Adds the second-order term of the central path to the direction, with the same factors.</summary>
    public ValueTask BendAsync(CancellationToken cancellation)
    {
        var targets = Equations.Targets;
        for (var bound = 0; bound < targets.Length; bound++)
            targets[bound] = dual.Smoothing.Weight - (Direction.Slacks[bound] * Direction.BoundMultipliers[bound]);
        State.Evaluation.Gradient.CopyTo(_scratch, 0);
        for (var variable = 0; variable < _subproblem.Whole.VariableCount; variable++)
            _scratch[variable] += dual.Smoothing.CurvatureChange(variable) * Direction.Primal[variable];
        return ResolveAsync(_scratch, cancellation);
    }

    /// <summary>The variables and row multipliers after a step along the direction, with the same bits in all holders.</summary>
    public void Predict(double step, PrimalDualPoint point)
    {
        var rows = _joined.VariableCount;
        Vectors.SetSum(point.Values, State.Iterate.Primal, step, Solver.Solution);
        Vectors.SetSum(point.RowMultipliers, State.Iterate.RowMultipliers, step, Solver.Solution.AsSpan(rows));
        for (var link = 0; link < dual.LinkCount; link++)
        {
            var unknown = _joined.Interface[link];
            if (_joined.Inert[unknown]) continue;
            var value = Common(link) + (step * Solver.Solution[unknown]);
            if (unknown < point.Values.Length) point.Values[unknown] = value;
            else point.RowMultipliers[unknown - rows] = value;
        }
    }

    public void Persist(IStateArchive archive) => Solver.Persist(archive);

    /// <summary>The mean of a variable's copies, or the price of a coupling row.</summary>
    private double Common(int link) => link < _subproblem.CopyCount ? dual.Mean(link) : dual.Price(link);

    private void Linearise()
    {
        var equations = Equations;
        var iterate = State.Iterate;
        equations.Linearise(State.Evaluation.Values, slacksMayDiffer: false);
        equations.WriteDiagonal(Solver.Matrix.Diagonal, 0);
        Solver.Matrix.Load(State.Evaluation.Hessian, State.Evaluation.Jacobian);
        for (var link = 0; link < dual.LinkCount; link++)
        {
            var unknown = _joined.Interface[link];
            var row = _joined.Interface[link] - _joined.VariableCount;
            if (_joined.Inert[unknown]) continue;
            _offsets[unknown] = Common(link) - (row < 0 ? iterate.Primal[unknown] : iterate.RowMultipliers[row]);
            if (row >= 0) equations.RowErrors[row] += iterate.Primal[_subproblem.Linked[link]];
        }
    }

    private void Aim()
    {
        Array.Fill(Equations.Targets, dual.Smoothing.Weight);
        Equations.Damping = BarrierState.Damping * dual.Smoothing.Weight;
    }

    private double[] Pose(double[] gradient)
    {
        Solver.Matrix.SubtractProduct(_offsets, Equations.Pose(gradient));
        return Equations.RightHandSide;
    }

    private async ValueTask ResolveAsync(double[] gradient, CancellationToken cancellation)
    {
        _excess = (await Solver.ResolveAsync(Pose(gradient), Accuracy, () => default(Sum), cancellation)).Excess;
        await CompleteAsync(cancellation);
    }

    /// <summary>
    /// What the solution leaves of the agent's own equations is, for a copy, the change in its price, and for a coupling row,
    /// minus the new share. One pass sums the slope, and the copies' prices, so that rounding cannot move their sum from 0.
    /// </summary>
    private async ValueTask CompleteAsync(CancellationToken cancellation)
    {
        Vectors.SetSum(_scratch, Solver.Solution, 1, _offsets);
        Equations.Expand(_scratch, Direction);
        Equations.RightHandSide.CopyTo(_scratch, 0);
        Solver.Matrix.SubtractProduct(Solver.Solution, _scratch);
        var own = new Reach(0, State.Iterate.LongestSteps(Direction), double.PositiveInfinity);
        for (var link = 0; link < dual.LinkCount; link++) own = CompleteLink(link, own);
        (var sums, _reach) = await context.Tree.AllReduceAsync(_priceSums, context.Tree.Scalars(own), cancellation);
        for (var link = 0; link < _subproblem.CopyCount; link++) PriceChanges[link] -= sums[link].Value / dual.Holders[link];
    }

    private Reach CompleteLink(int link, Reach reach)
    {
        var unknown = _joined.Interface[link];
        var variable = _subproblem.Linked[link];
        var isCopy = link < _subproblem.CopyCount;
        var change = _joined.Inert[unknown] ? 0 : isCopy ? _scratch[unknown] : Solver.Solution[unknown];
        PriceChanges[link] = change;
        _priceSums.Own[link] = new Sum(dual.Price(link) + change);
        if (!isCopy && !_joined.Inert[unknown]) Direction.Primal[variable] = -_scratch[unknown] - State.Iterate.Primal[variable];
        var end = dual.PriceSign(link) * change < 0 ? -dual.Price(link) / change : double.PositiveInfinity;
        return reach.Combine(new Reach(change * (isCopy ? -_offsets[unknown] : dual.Mean(link)), reach.Longest, end));
    }

    private readonly record struct Reach(double Slope, StepLengths Longest, double DomainEnd) : IReducible<Reach>
    {
        public Reach Combine(Reach other) =>
            new(Slope + other.Slope, Longest.Combine(other.Longest), Math.Min(DomainEnd, other.DomainEnd));
    }
}
