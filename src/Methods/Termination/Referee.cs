using Parley.Methods.Problems;

namespace Parley.Methods.Termination;

/// <summary>Keeps the best point of a convex method, and ends it at an optimum or when its residuals stop falling.</summary>
internal sealed class Referee(LocalProblem problem, double tolerance)
{
    public BestPoint Best { get; } = new(problem);

    public StallWatch Watch { get; } = new(tolerance);

    /// <param name="point">The point that the test has just measured.</param>
    /// <param name="test">The test, after its pass.</param>
    /// <param name="other">A further measure whose fall counts as progress.</param>
    /// <param name="patience">How many rounds may go by without progress.</param>
    public Verdict Judge(PrimalDualPoint point, OptimalityTest test, double other, int patience)
    {
        Best.Note(point, test);
        if (test.IsMet) return Verdict.Optimal;

        Watch.Note(test.Residuals, other);
        return Watch.IdleIterations >= patience || !double.IsFinite(test.Residuals.Worst) ? Verdict.Stalled : Verdict.Running;
    }

    public void Persist(IStateArchive archive)
    {
        Best.Persist(archive);
        Watch.Persist(archive);
    }
}
