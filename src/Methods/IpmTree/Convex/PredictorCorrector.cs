using Parley.Methods.Barrier;
using Parley.Methods.Problems;
using Parley.Methods.Termination;

namespace Parley.Methods.IpmTree.Convex;

/// <summary>
/// Mehrotra's predictor-corrector for a convex quadratic program. An iteration is three passes of the tree: factor and
/// predict, with the optimality test; size up the predictor, and correct; limit the step, and check the direction.
/// </summary>
internal sealed class PredictorCorrector
{
    private const int Patience = 20;

    private readonly AgentContext _context;
    private readonly LocalProblem _problem;
    private readonly double _tolerance;
    private readonly BoundList _bounds;
    private readonly Iterate _iterate;
    private readonly OptimalityTest _test;
    private readonly MehrotraDirection _direction;
    private readonly Referee _referee;
    private readonly Regularisation _regularisation = new();
    private readonly JamWatch _jam = new();
    private bool _isLoaded;
    private bool _startsOnActiveSet;
    private int _iterations;
    private double _lastWorst;

    public PredictorCorrector(AgentContext context, LocalProblem problem, double tolerance)
    {
        (_context, _problem, _tolerance, _bounds) = (context, problem, tolerance, new BoundList(problem));
        (_iterate, Point) = (new Iterate(problem, _bounds), new PrimalDualPoint(problem.VariableCount, problem.RowCount));
        (_test, _referee) = (new OptimalityTest(context, problem, tolerance), new Referee(problem, tolerance));
        Evaluation = new Evaluation(problem);
        var newton = new NewtonSystem(context, problem, _bounds, _iterate, _test.Yardsticks, pairPivots: false);
        var forecast = new Forecast(_iterate, _test, problem.Traits, tolerance);
        _direction = new MehrotraDirection(context.Tree, newton, Evaluation, forecast);
    }

    /// <inheritdoc cref="StartingPoint.MayKeepActiveSet"/>
    public bool MayKeepActiveSet { get; init; }

    public BestPoint Best => _referee.Best;

    /// <summary>The point last judged.</summary>
    public PrimalDualPoint Point { get; }

    /// <summary>At <see cref="Point"/>.</summary>
    public Evaluation Evaluation { get; }

    /// <summary>The direction last taken.</summary>
    public Iterate Direction => _direction.Change;

    /// <summary>Whether the last iteration went as it does on problems without an optimum.</summary>
    public bool IsStruggling { get; private set; }

    private NewtonSystem Newton => _direction.Newton;

    public async ValueTask StartAsync(PrimalDualPoint? warmStart, CancellationToken cancellation)
    {
        Evaluation.Forget();
        Best.Reset();
        _referee.Watch.Reset();
        _jam.Reset();
        _regularisation.Reset();
        (_isLoaded, _iterations) = (false, 0);
        var start = new StartingPoint(_context, _problem, _bounds, _iterate, Evaluation) { MayKeepActiveSet = MayKeepActiveSet };
        await (warmStart is null ? start.SetColdAsync(Newton, cancellation) : start.SetWarmAsync(warmStart, cancellation));
        (_startsOnActiveSet, _lastWorst) = (start.HasKeptActiveSet, start.Error);
    }

    public async ValueTask<Progress> StepAsync(CancellationToken cancellation)
    {
        BookTest();
        if (_context.Tree.IsSolo || _lastWorst < 1e3 * _tolerance)
        {
            // An extra pass is cheaper than a factorisation that the verdict would make needless.
            await _context.Tree.PassAsync(cancellation);
            if (_test.IsMet) return Report(Judge(), 0);
        }

        await _direction.PredictAsync(_regularisation, cancellation);
        if (Judge() is not Verdict.Running and var verdict) return Report(verdict, 0);

        var allowed = AllowedError();
        await _direction.CorrectAsync(allowed, cancellation);
        var isExact = Newton.Error.Excess(allowed) <= 1;
        while (Newton.Error.Excess(allowed) > 3 && _regularisation.TryTighten())
        {
            await _direction.PredictAsync(_regularisation, cancellation);
            await _direction.CorrectAsync(allowed, cancellation);
        }

        if (double.IsPositiveInfinity(Newton.Error.Excess(allowed))) return Report(Verdict.Stalled, 0);

        var steps = await _direction.CentreAsync(allowed, cancellation);
        _iterate.AdvancePrimal(Direction, steps.Primal);
        _iterate.AdvanceDual(Direction, steps.Dual, steps.Dual);
        if (_jam.IsJammedAfter(steps.Shorter, _test.Residuals, _tolerance)) await UnjamAsync(cancellation);

        IsStruggling = !isExact || (_iterations > 2 && _referee.Watch.IdleIterations > 0);
        var progress = Report(Verdict.Running, steps.Shorter);
        _iterations++;
        return progress;
    }

    public void Persist(IStateArchive archive)
    {
        _iterate.Persist(archive);
        _referee.Persist(archive);
        _jam.Persist(archive);
        _regularisation.Persist(archive);
        archive.Keep(ref _iterations);
        archive.Keep(ref _lastWorst);
    }

    private void BookTest()
    {
        _iterate.CopyTo(Point);
        Evaluation.Update(Point.Values, Point.RowMultipliers);
        _test.Book(Point, Evaluation);
        if (!_isLoaded) Newton.Matrix.Load(Evaluation.Hessian, Evaluation.Jacobian);
        _isLoaded = true;
    }

    private Verdict Judge()
    {
        _lastWorst = _test.Residuals.Worst;
        var gap = _test.Residuals.Gap > _tolerance ? _test.Residuals.Gap * _test.GapYardstick : double.PositiveInfinity;
        return _referee.Judge(Point, _test, gap, Patience);
    }

    /// <summary>A direction may leave a small share of what it is to remove: of each residual, and of the gap.</summary>
    private DirectionError AllowedError()
    {
        // From the right active set the first step can remove everything.
        var (primal, dual, gap) = _startsOnActiveSet && _iterations == 0 ? default : _test.Residuals;
        var least = Math.Max(0.05 * _tolerance, 1e-3 * Math.Min(gap, 1e-2));
        var gapError = 0.05 * Math.Max(gap, _tolerance) * _test.GapYardstick;
        return new DirectionError(Math.Max(0.02 * primal, least), Math.Max(0.02 * dual, least), gapError, double.Epsilon);
    }

    private ValueTask UnjamAsync(CancellationToken cancellation)
    {
        _referee.Watch.Reset();
        return StartingPoint.LiftAsync(_context.Tree, _iterate, cancellation);
    }

    private Progress Report(Verdict verdict, double step) => new(verdict, _iterations, 0, _test.Cost, _test.Residuals, step);
}
