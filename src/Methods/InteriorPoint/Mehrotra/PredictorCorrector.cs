using Parley.Methods.Kkt;
using Parley.Methods.Termination;

namespace Parley.Methods.InteriorPoint;

/// <summary>
/// Mehrotra's predictor-corrector for a convex quadratic program, in three passes of the tree: factor and predict, with the
/// optimality test; size up the predictor, and correct; limit the step, and check the direction. Gondzio's correctors may follow.
/// </summary>
internal sealed class PredictorCorrector(AgentContext context, LocalProblem problem, double tolerance) : IStepRule
{
    /// <summary>
    /// A corrector's two passes are more than it saves in iterations. So several agents try one only if an iteration takes
    /// as long as this many flops in each, some 20 ms, and so outlasts a hop.
    /// </summary>
    private const double DearIteration = 2e8;

    /// <summary>An error this many times the allowed one is worth a more careful factorisation.</summary>
    private const double TolerableExcess = 3;

    /// <summary>After this many idle iterations the proximal terms may be what holds the multipliers back.</summary>
    private const int StuckAfter = 8;

    /// <summary>Trying certificates costs passes, so it waits for this many idle iterations or inexact directions.</summary>
    private const int SignsWorthPasses = 2;

    /// <summary>An iterate whose residuals are forecast to be under this share of the tolerance all but surely passes.</summary>
    private const double SureShare = 0.2;

    /// <summary>The shares of each residual, and of the gap, that a direction may leave.</summary>
    private const double ResidualForcing = 0.02, GapForcing = 0.2;

    /// <summary>No residual need be smaller than these shares of the gap or of the tolerance.</summary>
    private const double ResidualPerGap = 0.03, ToleranceShare = 0.05;

    private readonly TreeNewtonSystem _newton = new(new InteriorState(context, problem, tolerance), pairPivots: false);
    private readonly JammingDetector _jamming = new();
    private readonly double[] _centring = new double[context.Tree.IsSolo ? 0 : problem.Size];
    private readonly double[] _secondOrder = new double[context.Tree.IsSolo ? 0 : problem.Size];
    private bool _isLoaded;
    private bool _isFactored;
    private bool _isPredicted;
    private IReduction<Optimality>? _test;
    private bool _startsOnActiveSet;

    /// <summary>What the largest residual of the iterate is expected to be.</summary>
    private double _forecast;

    /// <summary>Lets a warm start with every bound settled stay on its active set, where one Newton step is exact.</summary>
    public bool MayKeepActiveSet { get; init; }

    /// <summary>The central path's weight for each unknown, or null for the usual path.</summary>
    public double[]? Weights { init => State.Weights = new PathWeights(State.Bounds, value); }

    public InteriorState State => _newton.State;

    public long InnerIterations => 0;

    public int Patience => 20;

    public bool Polishes => true;

    private TreeKktSolver Solver => _newton.Solver;

    private WeightedCorrectors Correctors => field ??= new WeightedCorrectors(_newton);

    private SecondOrderWeights SecondOrder => field ??= new SecondOrderWeights(_newton);

    /// <summary>The matrix does not depend on the functions' values, so a second thread can find those meanwhile.</summary>
    private ParallelFor EvaluateAndFactor => field ??= new ParallelFor(task =>
    {
        if (task == 0) Evaluate();
        else Factor();
    });

    public async ValueTask StartAsync(PrimalDualPoint? warmStart, CancellationToken cancellation)
    {
        _jamming.Reset();
        Solver.Regularisation.Reset();
        _isLoaded = false;
        _startsOnActiveSet = false;
        _forecast = double.PositiveInfinity;
        if (warmStart is null) await QuadraticStart.SetColdAsync(State, Solver, cancellation);
        else (_forecast, _startsOnActiveSet) =
            await QuadraticStart.SetWarmAsync(State, warmStart, MayKeepActiveSet, cancellation);
    }

    public async ValueTask MeasureAsync(CancellationToken cancellation)
    {
        // The verdict on an iterate that is expected to pass would make a factorisation needless.
        var goesOn = !(_forecast < SureShare * State.Tolerance);
        var threads = context.Resources.ThreadsFor(problem.Size);
        _isFactored = false;
        if (_isLoaded && goesOn && threads > 1) EvaluateAndFactor.Run(2, threads);
        else Evaluate();
        if (!_isLoaded) _newton.Load();
        _isLoaded = true;
        _isPredicted = goesOn && !State.Tree.IsSolo;
        State.Optimality = _isPredicted
            ? (await State.Tree.AllReduceAsync(_test!, Predict(), cancellation)).Item1
            : await State.Tree.AllReduceAsync(_test!, cancellation);
    }

    public async ValueTask<Step> StepAsync(TerminationMonitor monitor, int iteration, CancellationToken cancellation)
    {
        if (!_isPredicted) await State.Tree.AllReduceAsync(Predict(), cancellation);

        // From the right active set the first step can remove everything.
        var accuracy = AccuracyFor(_startsOnActiveSet && iteration == 0 ? default : State.Optimality.Errors);
        if (monitor.Best.IsOptimal) accuracy = accuracy with { Primal = ResidualForcing * State.Optimality.Residuals.Primal };
        var (predictor, corrected) = await CorrectAsync(accuracy, cancellation);
        var isExact = corrected.Excess <= 1;
        var levels = Solver.Regularisation.Start(TolerableExcess, isStuck: monitor.IdleIterations == StuckAfter);
        while (levels.TryAnother(corrected.Excess, corrected.Normwise, corrected.Findings.Shorter))
        {
            Factor();
            await State.Tree.AllReduceAsync(Predict(), cancellation);
            (predictor, corrected) = await CorrectAsync(accuracy, cancellation);
        }

        if (double.IsPositiveInfinity(corrected.Excess)) return default;

        var (direction, steps) = await CentreAsync(predictor, corrected.Findings, accuracy, cancellation);
        State.Blocks.ForEach(
            (State.Iterate, direction, steps), static (block, call) => call.Iterate.Advance(block, call.direction, call.steps));
        var centring = AffineStepOf(predictor).Centring;
        _forecast = State.Optimality.Residuals.Worst * (1 - (steps.Shorter * (1 - centring)));
        if (_jamming.IsJammedAfter(steps.Shorter, State.Optimality.Residuals, State.Tolerance))
        {
            monitor.Restart();
            await QuadraticStart.LiftAsync(State, cancellation);
        }

        var signs = (iteration > 2 ? monitor.IdleIterations : 0) + (isExact ? 0 : 1);
        return new Step(steps.Shorter, IsStruggling: signs >= (State.Tree.IsSolo ? 1 : SignsWorthPasses));
    }

    public void Persist(IStateArchive archive)
    {
        _jamming.Persist(archive);
        Solver.Persist(archive);
        archive.Keep(ref _forecast);
    }

    private void Evaluate()
    {
        _test = State.Evaluate();
        _newton.Equations.TakeErrors(State.Evaluation.Values, slacksMayDiffer: true);
    }

    private void Factor()
    {
        _newton.Equations.TakeSlacks();
        _newton.Equations.WriteDiagonal(Solver.Matrix.Diagonal, 0);
        Solver.Factor(Solver.Regularisation.Shift, Solver.Regularisation.Shift, Solver.Regularisation.Rule);
        _isFactored = true;
    }

    /// <summary>Solves for products of 0.</summary>
    private IReduction<Inertia> Predict()
    {
        if (!_isFactored) Factor();
        var equations = _newton.Equations;
        Array.Clear(equations.Targets);
        equations.Pose(State.Evaluation.Gradient).CopyTo(Solver.Solution, 0);
        return Solver.Factors.Solve(Solver.Solution, null);
    }

    /// <summary>
    /// Aims at the centre, less the predictor's second-order error. The centre is known only once the predictor's profile has
    /// been up the tree, so where hops count its side travels apart.
    /// </summary>
    private async ValueTask<(Predictor, KktOutcome<StepLengths>)> CorrectAsync(Accuracy accuracy, CancellationToken cancellation)
    {
        var equations = _newton.Equations;
        var direction = State.Direction;
        var analysis = Solver.Factors.Analysis;
        var profile = State.Blocks.Reduce(this, static (block, rule) => rule.ExpandPredictor(block));
        var own = new Predictor(profile with { BoundCount = State.Weights.Sum }, analysis.Flops, analysis.EntryCount);
        if (!Solver.SolvesAhead)
        {
            var known = await State.Tree.AllReduceAsync(own, cancellation);
            State.Weights.AddCentre(equations.Targets, AffineStepOf(known).Centre);
            return (known, await _newton.FindAsync(direction, accuracy, cancellation));
        }

        Array.Clear(equations.Targets);
        State.Weights.AddCentre(equations.Targets, 1);
        equations.WriteTargetSide(_centring);
        Vectors.SetProduct(equations.Targets, -1, direction.Slacks, direction.BoundMultipliers);

        // Solving for all that the predictor leaves of the equations refines it too, which often saves a pass.
        equations.Pose(State.Evaluation.Gradient).CopyTo(_secondOrder, 0);
        Solver.Matrix.SubtractProduct(Solver.Solution, _secondOrder);
        var (_, predictor) = await State.Tree.AllReduceAsync(
            Solver.Factors.Solve(_secondOrder, _centring), State.Tree.Scalars(own), cancellation);

        var centre = AffineStepOf(predictor).Centre;
        Vectors.AddScaled(Solver.Solution, centre, _centring);
        if (WeighsSecondOrder(predictor)) SecondOrder.TakeFirstOrder(centre);
        Vectors.AddScaled(Solver.Solution, 1, _secondOrder);
        Vectors.SetProduct(equations.Targets, -1, direction.Slacks, direction.BoundMultipliers);
        State.Weights.AddCentre(equations.Targets, centre);
        equations.Pose(State.Evaluation.Gradient);
        var refining = WeighsSecondOrder(predictor)
            ? SecondOrder.RefineAsync(accuracy, cancellation)
            : _newton.RefineAsync(direction, accuracy, cancellation);
        return (predictor, await refining);
    }

    /// <summary>Also turns the targets into the predictor's second-order term.</summary>
    private StepProfile ExpandPredictor(in Block block)
    {
        var direction = State.Direction;
        var bounds = block.Bounds;
        _newton.Equations.Expand(block, Solver.Solution, direction);
        Vectors.SetProduct(
            _newton.Equations.Targets.AsSpan(bounds), -1, direction.Slacks.AsSpan(bounds),
            direction.BoundMultipliers.AsSpan(bounds));
        return StepProfile.Of(State.Iterate, direction, bounds);
    }

    /// <summary>Adds centrality correctors while each lengthens the step, and returns what to take.</summary>
    private async ValueTask<(Iterate Direction, StepLengths Steps)> CentreAsync(
        Predictor predictor, StepLengths longest, Accuracy accuracy, CancellationToken cancellation)
    {
        var affine = AffineStepOf(predictor);
        var correctors = CorrectorsFor(predictor);
        if (WeighsSecondOrder(predictor)) longest = SecondOrder.Apply(affine.FractionToBoundary);
        (var direction, longest) = correctors > 0
            ? await Correctors.CorrectAsync(longest, affine.Centre, correctors, accuracy, cancellation)
            : (State.Direction, longest);
        var fraction = State.Weights.AreGiven ? affine.FractionWithin(PathWeights.MostMargin) : affine.FractionToBoundary;
        return (direction, longest.Shortened(fraction).SuitedTo(State.Problem.Traits));
    }

    private AffineStep AffineStepOf(Predictor predictor)
    {
        var isRecentred = problem.Traits.IsLinear && !State.Weights.AreGiven && CorrectorsFor(predictor) > 0;
        return AffineStep.Of(predictor.Profile, State, isBold: isRecentred);
    }

    private int CorrectorsFor(Predictor predictor)
    {
        var paysOff = State.Tree.IsSolo || predictor.Work >= DearIteration * context.Plan.AgentCount;
        return State.Weights.AreGiven ? PathWeights.Correctors : paysOff ? predictor.CorrectorCount : 0;
    }

    private bool WeighsSecondOrder(Predictor predictor) => Solver.SolvesAhead && CorrectorsFor(predictor) == 0;

    private Accuracy AccuracyFor(Residuals residuals)
    {
        var (primal, dual, gap) = residuals;
        var least = Math.Max(ToleranceShare * State.Tolerance, ResidualPerGap * Math.Min(gap, 1));
        var gapError = GapForcing * Math.Max(gap, State.Tolerance) * State.Optimality.GapScale;
        return new Accuracy(Math.Max(ResidualForcing * primal, least), Math.Max(ResidualForcing * dual, least), gapError);
    }

    /// <summary>The predictor's profile, and the flops and entries of the factors that gave it.</summary>
    private readonly record struct Predictor(StepProfile Profile, double Flops, double Entries) : IReducible<Predictor>
    {
        /// <summary>Where factors are sparse, the solves and the vectors take about 100 ns for each of their entries.</summary>
        private const double FlopsPerEntry = 1000;

        /// <summary>The time of an iteration, in flops.</summary>
        public double Work => Math.Max(Flops, FlopsPerEntry * Entries);

        /// <summary>Gondzio's rule: a corrector costs a solve, so the dearer the factorisation, the more of them pay.</summary>
        public int CorrectorCount => (Flops / Math.Max(1, Entries)) switch { > 300 => 4, > 100 => 3, > 30 => 2, _ => 1 };

        public Predictor Combine(Predictor other) =>
            new(Profile.Combine(other.Profile), Flops + other.Flops, Entries + other.Entries);
    }
}
