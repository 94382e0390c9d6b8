using Parley.Methods.Problems;

namespace Parley.Methods.Termination;

/// <summary>
/// The point with the smallest residuals so far. All agents see the same residuals, so they keep the same point.
/// </summary>
internal sealed class BestPoint
{
    private static readonly Residuals None = new(double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);

    private Residuals _residuals = None;

    public BestPoint(LocalProblem problem)
    {
        Point = new PrimalDualPoint(problem.VariableCount, problem.RowCount);
        problem.Start.CopyTo(Point.Values, 0);
    }

    public PrimalDualPoint Point { get; }

    /// <summary>The total cost there, in the user's units.</summary>
    public double Cost { get; private set; }

    public Residuals Residuals => _residuals;

    public void Reset() => _residuals = None;

    /// <summary>Whether the point passes the optimality test at this tolerance.</summary>
    public bool IsOptimal(double tolerance) => _residuals.Worst <= tolerance && double.IsFinite(Cost);

    /// <summary>Keeps a point that is nearer to optimal than the best so far.</summary>
    public void Offer(PrimalDualPoint point, double cost, Residuals residuals)
    {
        if (Merit(residuals) < Merit(_residuals)) Replace(point, cost, residuals);
    }

    /// <summary>Offers a point that has just been tested. One that has passed is kept in any case.</summary>
    public void Note(PrimalDualPoint point, OptimalityTest test)
    {
        if (test.IsMet) Replace(point, test.Cost, test.Residuals);
        else Offer(point, test.Cost, test.Residuals);
    }

    /// <summary>The same for a search that goes on from a stationary point, which then yields only to a cheaper one.</summary>
    /// <returns>Whether the point has passed, and is the best that has.</returns>
    public bool TryImprove(PrimalDualPoint point, OptimalityTest test, double tolerance)
    {
        if (IsOptimal(tolerance) && !(test.IsMet && test.Cost < Cost - (10 * tolerance * Math.Abs(Cost)))) return false;
        Note(point, test);
        return test.IsMet;
    }

    public void Persist(IStateArchive archive)
    {
        Point.Persist(archive);
        archive.Keep(ref _residuals);
        Cost = archive.Kept(Cost);
    }

    private void Replace(PrimalDualPoint point, double cost, Residuals residuals)
    {
        point.CopyTo(Point);
        (Cost, _residuals) = (cost, residuals);
    }

    /// <summary>Far from an optimum the relative residuals are all near 1, and then feasibility counts most.</summary>
    private static double Merit(Residuals residuals) => residuals.Primal + (0.01 * Math.Min(residuals.Worst, 1));
}
