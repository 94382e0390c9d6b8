using Parley.Methods.Problems;
using Parley.Methods.Termination;

namespace Parley.Methods.Consensus.Newton;

/// <summary>The outer loop of the methods whose directions come from the consensus solver.</summary>
internal sealed class NewtonLoop(NewtonState state, IStepRule rule) : IMethod
{
    private const int Patience = 25;
    private const double ShortStep = 0.1;

    private readonly Referee _referee = new(state.Problem, state.Settings.Tolerance);
    private readonly Refutation _refutation = new(state.Context, state.Problem, state.Settings.Tolerance);
    private int _iterations;

    public BestPoint Best => _referee.Best;

    public PrimalDualPoint? Certificate => _refutation.Certificate;

    public async ValueTask<Progress> StartAsync(PrimalDualPoint? warmStart, CancellationToken cancellation)
    {
        await FirstIterate.SetAsync(state, warmStart, cancellation);
        return await JudgeAsync(0, cancellation);
    }

    public async ValueTask<Progress> StepAsync(CancellationToken cancellation)
    {
        var step = await rule.StepAsync(cancellation);
        _iterations++;
        return await JudgeAsync(step, cancellation);
    }

    public void Persist(IStateArchive archive)
    {
        state.Persist(archive);
        rule.Persist(archive);
        _referee.Persist(archive);
        archive.Keep(ref _iterations);
    }

    private async ValueTask<Progress> JudgeAsync(double step, CancellationToken cancellation)
    {
        await state.MeasureAsync(cancellation);
        var test = state.Test;
        var gap = test.Residuals.Gap > state.Settings.Tolerance ? state.Complementarity : double.PositiveInfinity;
        var verdict = _referee.Judge(state.Point, test, gap, Patience);
        if (verdict != Verdict.Optimal && _iterations > 0)
        {
            if (!(step > 0)) verdict = Verdict.Stalled;
            if (step < ShortStep || _referee.Watch.IdleIterations > 1 || verdict == Verdict.Stalled)
                verdict = await SeekProofAsync(cancellation) ?? verdict;
        }

        return new Progress(verdict, _iterations, state.Direction.Solver.Steps, test.Cost, test.Residuals, step > 0 ? step : 0);
    }

    private ValueTask<Verdict?> SeekProofAsync(CancellationToken cancellation)
    {
        var change = state.Direction.Change;
        return _refutation.SeekAsync(Best, state.Point, state.Evaluation, change.Primal, change.RowMultipliers, cancellation);
    }
}
