using Parley.Methods.Barrier;
using Parley.Methods.Local;
using Parley.Methods.Problems;
using Parley.Methods.Termination;
using Parley.Modeling;

namespace Parley.Methods.Aladin;

/// <summary>
/// Turns the agents' solutions into one point of the problem as the user wrote it, and puts that to the common tests.
/// </summary>
internal sealed class JointPoint(AgentContext context, Subproblem own, double tolerance, bool isConvex)
{
    private readonly LocalProblem _whole = own.Whole;
    private readonly PrimalDualPoint _point = new(own.Whole.VariableCount, own.Whole.RowCount);
    private readonly Evaluation _evaluation = new(own.Whole);
    private readonly Refutation _refutation = new(context, own.Whole, tolerance);
    private readonly double[] _totals = new double[own.Whole.Size];

    public OptimalityTest Test { get; } = new(context, own.Whole, tolerance);

    public BestPoint Best { get; } = new(own.Whole);

    public PrimalDualPoint? Certificate => _refutation.Certificate;

    /// <summary>Whether the rows are convex, so that a conflict among their tangents is one among them.</summary>
    private bool TangentsProve => isConvex || _whole.Traits.RowDegree == Degree.Linear;

    /// <summary>Tests a point of the consensus problem, with each copy replaced by its agreed value. Two passes.</summary>
    public async ValueTask JudgeAsync(PrimalDualPoint consensus, CancellationToken cancellation)
    {
        Project(consensus.Values, _point.Values);
        ProjectRows(consensus.RowMultipliers, _point.RowMultipliers);
        Array.Copy(consensus.BoundMultipliers, _totals, _whole.VariableCount);
        await InterfaceTotals.SumAsync(context, _whole, _totals, cancellation);
        for (var variable = 0; variable < _whole.VariableCount; variable++)
            _point.BoundMultipliers[variable] = _whole.Owned[variable] ? _totals[variable] : 0;

        _evaluation.Update(_point.Values, _point.RowMultipliers);
        Test.Book(_point, _evaluation);
        await context.Tree.PassAsync(cancellation);
        Best.TryImprove(_point, Test, tolerance);
    }

    /// <summary>The verdict when some agent finds its own rows infeasible. Those that do not, pass null.</summary>
    public async ValueTask<Verdict> BlameAsync(double[]? conflict, CancellationToken cancellation)
    {
        var weights = new double[_whole.RowCount];
        conflict?.CopyTo(weights, 0);
        foreach (var row in own.Terms.ShareRows) weights[row] = 0;
        var isProved = await _refutation.Farkas.ProvesAsync(_point.Values, _evaluation, weights, cancellation);
        return _refutation.Declare(isProved && TangentsProve ? Verdict.Infeasible : Verdict.LocallyInfeasible);
    }

    /// <summary>Tries a direction of the consensus problem as a proof that there is no optimum.</summary>
    public async ValueTask<Verdict> RefuteAsync(Iterate direction, CancellationToken cancellation)
    {
        if (Best.Residuals.Primal <= tolerance)
        {
            Project(direction.Primal, _totals);
            var hasRay = await _refutation.FindsRayAsync(_totals, _evaluation, cancellation);
            return _refutation.Declare(hasRay ? Verdict.Unbounded : Verdict.Running);
        }

        ProjectRows(direction.RowMultipliers, _totals);
        var isProved = TangentsProve && await _refutation.Farkas.ProvesAsync(_point.Values, _evaluation, _totals, cancellation);
        return _refutation.Declare(isProved ? Verdict.Infeasible : Verdict.Running);
    }

    private void Project(double[] consensus, double[] variables)
    {
        Array.Copy(consensus, variables, _whole.VariableCount);
        for (var copy = 0; copy < own.CopyCount; copy++)
            variables[own.Linked[copy]] = consensus[own.Problem.VariableCount + copy];
    }

    /// <summary>A coupling row's multiplier is that of its link, which all holders agree on.</summary>
    private void ProjectRows(double[] consensus, double[] multipliers)
    {
        Array.Copy(consensus, multipliers, _whole.RowCount);
        for (var share = 0; share < own.Terms.ShareRows.Length; share++)
            multipliers[own.Terms.ShareRows[share]] = consensus[_whole.RowCount + own.CopyCount + share];
    }
}
