using Parley.Methods.Problems;
using Parley.Methods.Termination;
using Parley.Modeling;

namespace Parley.Methods.IpmTree.Convex;

/// <summary>
/// Settles whether linear rows can hold, by stretching them as little as possible. That linear program always has an
/// optimum: either its point is feasible, or its multipliers are a certificate.
/// </summary>
internal sealed class FeasibilitySearch
{
    /// <summary>The search ends with a point or a proof, so it asks for all the accuracy that there is.</summary>
    private const double ElasticTolerance = 1e-13;

    private readonly double _tolerance;
    private readonly PredictorCorrector _elastic;
    private readonly Evaluation _evaluation;
    private readonly OptimalityTest _test;
    private readonly Refutation _refutation;
    private readonly PrimalDualPoint _point;

    public FeasibilitySearch(AgentContext context, LocalProblem problem, Refutation refutation, double tolerance)
    {
        (_refutation, _tolerance) = (refutation, tolerance);
        var stretched = new ElasticFunctions(problem, 1).Stretch(problem, Degree.Linear);
        _elastic = new PredictorCorrector(context, stretched, ElasticTolerance);
        (_evaluation, _test) = (new Evaluation(problem), new OptimalityTest(context, problem, tolerance));
        _point = new PrimalDualPoint(problem.VariableCount, problem.RowCount);
    }

    public ValueTask StartAsync(CancellationToken cancellation) => _elastic.StartAsync(null, cancellation);

    /// <summary>One iteration, whose point is offered to <paramref name="best"/> with no multipliers.</summary>
    /// <returns>That point's standing in the problem itself. A feasible point is no verdict unless a ray is known.</returns>
    public async ValueTask<Progress> StepAsync(BestPoint best, CancellationToken cancellation)
    {
        var elastic = await _elastic.StepAsync(cancellation);
        _elastic.Point.Values.AsSpan(0, _point.Values.Length).CopyTo(_point.Values);
        _evaluation.Update(_point.Values, _point.RowMultipliers);
        _test.Book(_point, _evaluation);
        var weights = _elastic.Point.RowMultipliers;
        var isInfeasible = await _refutation.Farkas.ProvesAsync(_point.Values, _evaluation, weights, cancellation);
        best.Offer(_point, _test.Cost, _test.Residuals);

        var verdict = _refutation.Declare(isInfeasible ? Verdict.Infeasible : JudgePoint(elastic.Verdict));
        return elastic with { Verdict = verdict, Cost = _test.Cost, Residuals = _test.Residuals };
    }

    public void Persist(IStateArchive archive) => _elastic.Persist(archive);

    /// <summary>While the search can go on, a point counts as feasible only with room to spare.</summary>
    private Verdict JudgePoint(Verdict elastic)
    {
        var isFeasible = _test.Residuals.Primal <= (elastic == Verdict.Running ? 0.01 : 1) * _tolerance;
        if (isFeasible) return _refutation.HasRay ? Verdict.Unbounded : Verdict.Stalled;
        return elastic == Verdict.Running ? Verdict.Running : Verdict.Stalled;
    }
}
