using Parley.Methods.Problems;
using Parley.Methods.Termination;

namespace Parley.Methods.IpmTree.Convex;

/// <summary>
/// Solves a convex quadratic program, or proves that it has no optimum. While the predictor-corrector struggles, its
/// iterates are tried as certificates. If it stalls, or finds a ray before a feasible point, a search settles feasibility.
/// </summary>
internal sealed class ConvexMethod(AgentContext context, LocalProblem problem, double tolerance, bool mayKeepActiveSet = false)
    : IMethod
{
    private readonly PredictorCorrector _steps = new(context, problem, tolerance) { MayKeepActiveSet = mayKeepActiveSet };
    private readonly Refutation _refutation = new(context, problem, tolerance);
    private FeasibilitySearch? _search;
    private int _iterations;

    public BestPoint Best => _steps.Best;

    public PrimalDualPoint? Certificate => _refutation.Certificate;

    public async ValueTask<Progress> StartAsync(PrimalDualPoint? warmStart, CancellationToken cancellation)
    {
        (_search, _iterations) = (null, 0);
        _refutation.Reset();
        await _steps.StartAsync(warmStart, cancellation);
        return await StepAsync(cancellation);
    }

    public async ValueTask<Progress> StepAsync(CancellationToken cancellation)
    {
        if (_search is not null)
        {
            var searched = await _search.StepAsync(Best, cancellation);
            return searched with { Iterations = _iterations + searched.Iterations };
        }

        var progress = await _steps.StepAsync(cancellation);
        _iterations = progress.Iterations;
        if (progress.Verdict == Verdict.Optimal || (progress.Verdict == Verdict.Running && !_steps.IsStruggling)) return progress;
        return progress with { Verdict = await DiagnoseAsync(progress, cancellation) };
    }

    public void Persist(IStateArchive archive)
    {
        _steps.Persist(archive);
        archive.Keep(ref _iterations);
        _refutation.Persist(archive);
        var isSearching = _search is not null;
        archive.Keep(ref isSearching);
        _search = isSearching ? _search ?? NewSearch() : null;
        _search?.Persist(archive);
    }

    private async ValueTask<Verdict> DiagnoseAsync(Progress progress, CancellationToken cancellation)
    {
        var (point, evaluation, direction) = (_steps.Point, _steps.Evaluation, _steps.Direction);
        var isFeasible = Best.Residuals.Primal <= tolerance;
        if (!isFeasible && await _refutation.ProvesInfeasibleAsync(point, evaluation, direction.RowMultipliers, cancellation))
            return _refutation.Declare(Verdict.Infeasible);

        var hasRay = progress.Residuals.Dual > tolerance
            && await _refutation.FindsRayAsync(direction.Primal, evaluation, cancellation);
        if (isFeasible) return hasRay ? _refutation.Declare(Verdict.Unbounded) : progress.Verdict;
        if (progress.Verdict == Verdict.Running && !hasRay) return Verdict.Running;

        _search = NewSearch();
        await _search.StartAsync(cancellation);
        return Verdict.Running;
    }

    private FeasibilitySearch NewSearch() => new(context, problem, _refutation, tolerance);
}
