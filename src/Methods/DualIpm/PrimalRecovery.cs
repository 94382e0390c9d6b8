using Parley.Methods.Problems;
using Parley.Methods.Termination;

namespace Parley.Methods.DualIpm;

/// <summary>
/// Makes a point of the whole problem from the local solutions, and tests it. Those solutions meet the couplings only at the
/// exact prices, and grow ever more sensitive to them. The point that Newton's direction predicts meets linear couplings
/// at any prices.
/// </summary>
internal sealed class PrimalRecovery(AgentContext context, DualFunction dual, DualNewton newton, double tolerance)
{
    /// <summary>A direction that leaves the bounds sooner than this predicts nothing.</summary>
    private const double TrustedStep = 0.5;

    private readonly LocalProblem _whole = dual.Subproblem.Whole;
    private readonly double[] _multipliers = new double[dual.Subproblem.Whole.Size];

    public PrimalDualPoint Point { get; } = new(dual.Subproblem.Whole.VariableCount, dual.Subproblem.Whole.RowCount);

    /// <summary>At <see cref="Point"/>.</summary>
    public Evaluation Evaluation { get; } = new(dual.Subproblem.Whole);

    public OptimalityTest Test { get; } = new(context, dual.Subproblem.Whole, tolerance);

    public BestPoint Best { get; } = new(dual.Subproblem.Whole);

    /// <summary>Two passes, after a direction has been found.</summary>
    public async ValueTask JudgeAsync(CancellationToken cancellation)
    {
        var step = newton.LongestSteps.Primal >= TrustedStep ? 1 : 0;
        newton.Predict(step, Point);
        await GatherBoundMultipliersAsync(step, cancellation);
        for (var variable = 0; variable < _whole.VariableCount; variable++)
        {
            Point.Values[variable] = _whole.Clamp(variable, Point.Values[variable]);
            Point.BoundMultipliers[variable] = _whole.Owned[variable] ? _multipliers[variable] : 0;
        }

        Evaluation.Update(Point.Values, Point.RowMultipliers);
        Test.Book(Point, Evaluation);
        await context.Tree.PassAsync(cancellation);
        Best.Note(Point, Test);
    }

    /// <summary>Every holder of a shared variable has a barrier on its bounds, and the owner reports their sum.</summary>
    private ValueTask GatherBoundMultipliersAsync(double step, CancellationToken cancellation)
    {
        var bounds = dual.State.BoundList;
        var (multipliers, changes) = (dual.State.Iterate.BoundMultipliers, newton.Direction.BoundMultipliers);
        Array.Clear(_multipliers);
        for (var bound = 0; bound < bounds.Count && bounds.Unknowns[bound] < _whole.VariableCount; bound++)
            _multipliers[bounds.Unknowns[bound]] += bounds.Signs[bound] * (multipliers[bound] + (step * changes[bound]));
        return InterfaceTotals.SumAsync(context, _whole, _multipliers, cancellation);
    }
}
