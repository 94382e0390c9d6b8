using Parley.Methods.Barrier;
using Parley.Methods.IpmTree.Nonlinear;
using Parley.Methods.Local;
using Parley.Methods.Problems;
using Parley.Methods.Termination;

namespace Parley.Methods.Aladin;

/// <summary>
/// The iteration of Houska, Frasch and Diehl. Between rounds the state's iterate holds the agents' own solutions y. A round
/// solves the coupled problem there, moves x and λ, and ends with the solutions that belong to these.
/// </summary>
internal sealed class AladinMethod : IMethod
{
    private const int Patience = 60, MostEscapes = 3, MostDualMoves = 8;
    private const double FirstBarrierWeight = 10, RetryWeight = 1e3, EscapeBarrierWeight = 1e-3;

    private readonly BarrierState _state;
    private readonly DecoupledStep _decoupled;
    private readonly CoupledStep _coupled;
    private readonly Weights _weights;
    private readonly MeritFunction _merit;
    private readonly PathSearch? _search;
    private readonly JointPoint _joint;
    private readonly StallWatch _watch;
    private readonly bool _isConvex;
    private double _barrierWeight;
    private int _iterations;
    private int _escapes;
    private int _dualMoves;

    /// <param name="state">The state of the consensus problem.</param>
    /// <param name="own">The agent's own problem.</param>
    /// <param name="settings">The variant, and any weights that the user has set.</param>
    /// <param name="isConvex">Whether the whole problem is known to be convex, so that a local verdict is a global one.</param>
    public AladinMethod(BarrierState state, Subproblem own, SolveSettings settings, bool isConvex)
    {
        var (context, hasBarrier) = (state.Context, settings.Variant == MethodVariant.Improved);
        IOwnSolver solver = hasBarrier
            ? new BarrierSolver(context, own, state.Tolerance)
            : new ActiveSetSolver(context, own, state.Tolerance);
        (_state, _isConvex, _watch) = (state, isConvex, new StallWatch(state.Tolerance));
        _decoupled = new DecoupledStep(context, own, solver);
        _coupled = new CoupledStep(state);
        _weights = new Weights(state, own, settings);
        (_merit, _joint) = (new MeritFunction(state, _weights), new JointPoint(context, own, state.Tolerance, isConvex));
        _search = hasBarrier ? new PathSearch(state, _decoupled, _coupled, _weights, _merit) : null;
    }

    public BestPoint Best => _joint.Best;

    public PrimalDualPoint? Certificate => _joint.Certificate;

    /// <summary>
    /// The estimate of the Hessian that the consensus problem uses, if any, to be kept with the rest of the state.
    /// </summary>
    public BfgsFunctions? Estimate { get; init; }

    public Move LastMove { get; private set; } = Move.Fresh;

    /// <summary>x, in the variables of the agent's own problem.</summary>
    public ReadOnlySpan<double> Anchor => _decoupled.Own.Terms.Anchor;

    /// <summary>y, in the same variables.</summary>
    public ReadOnlySpan<double> Solution => _state.Iterate.Variables[..Anchor.Length];

    private Iterate Stepped => field ??= new Iterate(_state.Problem, _state.BoundList);

    private Globalisation Globalisation => field ??= new Globalisation(_state, _decoupled, _coupled, _weights, _merit);

    /// <summary>Finds the first solutions, from the problem's own start or from a point that is near an optimum.</summary>
    public async ValueTask<Progress> StartAsync(PrimalDualPoint? warmStart, CancellationToken cancellation)
    {
        _weights.Apply(convexification: 0);
        await SolveFirstAsync(warmStart, FirstBarrierWeight, cancellation);
        if (_decoupled.Outcome != LocalOutcome.Solved)
        {
            // An agent has lost its way, so all variables are now held near the start, under a lighter barrier.
            _weights.Apply(convexification: RetryWeight);
            await SolveFirstAsync(null, 0.01 * FirstBarrierWeight, cancellation);
        }

        await JudgeAsync(cancellation);
        if (_decoupled.Outcome != LocalOutcome.Infeasible) return Report(Verdict.Running);
        return Report(await _joint.BlameAsync(_decoupled.Solver.Conflict, cancellation));
    }

    public async ValueTask<Progress> StepAsync(CancellationToken cancellation)
    {
        _iterations++;
        await _state.MeasureAsync(cancellation);
        var (primal, dual, _) = _state.Test.Residuals;
        var slackPenalty = _weights.SlackPenalty(Math.Max(primal, dual));
        if (!await _coupled.TrySolveAsync(slackPenalty, _barrierWeight, LastMove.Length, cancellation)) return GiveUp();
        if (_search is null && await IsStepOptimalAsync(cancellation)) return await FinishAsync(cancellation);

        var canGoOn = await TryMoveAsync(cancellation);
        await JudgeAsync(cancellation);
        if (_joint.Test.IsMet) return await FinishAsync(cancellation);
        var isStruggling = !canGoOn || _watch.IdleIterations > 1;
        if (isStruggling && await _joint.RefuteAsync(_state.Direction, cancellation) is not Verdict.Running and var proved)
            return Report(proved);
        return canGoOn && _watch.IdleIterations < Patience ? Report(Verdict.Running) : GiveUp();
    }

    public void Persist(IStateArchive archive)
    {
        _state.Iterate.Persist(archive);
        _decoupled.Persist(archive);
        _coupled.Persist(archive);
        _weights.Persist(archive);
        _search?.Persist(archive);
        Globalisation.Persist(archive);
        _watch.Persist(archive);
        Estimate?.Persist(archive);
        Best.Persist(archive);
        archive.Keep(ref _barrierWeight);
        LastMove = LastMove.Kept(archive);
        archive.Keep(ref _iterations);
        archive.Keep(ref _escapes);
        archive.Keep(ref _dualMoves);
    }

    private async ValueTask SolveFirstAsync(PrimalDualPoint? warmStart, double weight, CancellationToken cancellation)
    {
        await _decoupled.Solver.GuessAsync(_state.Iterate, cancellation);
        if (warmStart is not null) weight = await WarmStart.PlaceAsync(_state, _decoupled, warmStart, cancellation);
        _barrierWeight = _search is null ? 0 : weight;
        _coupled.Margins.Open(_barrierWeight);
        await _decoupled.SolveAsync(_state.Iterate, _barrierWeight, cancellation);
    }

    /// <summary>
    /// The paper's proof needs ρ large enough. Prices that will not settle, or no way forward, show that it is not.
    /// </summary>
    /// <returns>Whether there is reason to go on.</returns>
    private async ValueTask<bool> TryMoveAsync(CancellationToken cancellation)
    {
        var last = LastMove.Kind;
        LastMove = _search is null ? default : await _search.SearchAsync(_barrierWeight, cancellation);
        _barrierWeight += LastMove.Length * (_coupled.Target - _barrierWeight);
        if (LastMove.Kind == MoveKind.None) LastMove = await Globalisation.MoveAsync(last, _barrierWeight, cancellation);
        _dualMoves = LastMove.Kind == MoveKind.Dual ? _dualMoves + 1 : 0;
        if (LastMove.Kind != MoveKind.None && _dualMoves < MostDualMoves) return true;

        _dualMoves = 0;
        if (!_weights.TryRaise()) return LastMove.Kind != MoveKind.None;
        await _decoupled.SolveAsync(_state.Iterate, _barrierWeight, cancellation);
        return true;
    }

    private async ValueTask JudgeAsync(CancellationToken cancellation)
    {
        _state.Iterate.CopyTo(_state.Point);
        await _joint.JudgeAsync(_state.Point, cancellation);
        _watch.Note(_joint.Test.Residuals, _barrierWeight);
    }

    /// <summary>
    /// At a weakly active limit the agents' solutions have only half the digits, and the coupled problem's have all.
    /// </summary>
    private async ValueTask<bool> IsStepOptimalAsync(CancellationToken cancellation)
    {
        _state.Iterate.CopyTo(Stepped);
        Stepped.AdvancePrimal(_state.Direction, 1);
        Stepped.AdvanceDual(_state.Direction, 1, 1);
        Stepped.CopyTo(_state.Point);
        await _joint.JudgeAsync(_state.Point, cancellation);
        if (_joint.Test.IsMet) LastMove = Move.Fresh;
        return _joint.Test.IsMet;
    }

    /// <summary>At a stationary point. If it proves to be a saddle it is kept in reserve, and x is moved off it.</summary>
    private async ValueTask<Progress> FinishAsync(CancellationToken cancellation)
    {
        if (_isConvex || _escapes++ >= MostEscapes) return Optimum();
        await _state.MeasureAsync(cancellation);
        if (!await new SaddleEscape(new FilterSteps(_state)).TryAsync(cancellation)) return Optimum();
        Solution.CopyTo(_decoupled.Own.Terms.Anchor);
        _barrierWeight = _search is null ? 0 : Math.Max(_barrierWeight, EscapeBarrierWeight);
        LastMove = Move.Fresh;
        _watch.Reset();
        await _decoupled.SolveAsync(_state.Iterate, _barrierWeight, cancellation);
        return Report(Verdict.Running);
    }

    private Progress GiveUp() => Best.IsOptimal(_state.Tolerance) ? Optimum() : ReportBest(Verdict.Stalled);

    private Progress Optimum() => ReportBest(_isConvex ? Verdict.Optimal : Verdict.LocallyOptimal);

    private Progress ReportBest(Verdict verdict) => Report(verdict) with { Cost = Best.Cost, Residuals = Best.Residuals };

    private Progress Report(Verdict verdict)
    {
        var step = _iterations == 0 ? 0 : LastMove.Length;
        return new Progress(verdict, _iterations, _decoupled.Steps, _joint.Test.Cost, _joint.Test.Residuals, step);
    }
}
