using Parley.Methods.IpmTree.Convex;
using Parley.Methods.IpmTree.Nonlinear;
using Parley.Methods.Problems;

namespace Parley.Methods.Consensus.Newton;

/// <summary>Sets a first iterate with positive slacks and multipliers. It need not be feasible.</summary>
internal static class FirstIterate
{
    /// <summary>A start is a guess, so its least-squares problems are solved roughly.</summary>
    private const double Reduction = 1e-2;
    private const double WarmPush = 1e-4;

    public static ValueTask SetAsync(NewtonState state, PrimalDualPoint? warmStart, CancellationToken cancellation)
    {
        if (!state.Problem.Traits.IsQuadratic) return SetInsideAsync(state, warmStart, cancellation);
        var start = new StartingPoint(state.Context, state.Problem, state.Bounds, state.Iterate, state.Evaluation);
        return warmStart is null ? SetLeastSquaresAsync(state, start, cancellation) : start.SetWarmAsync(warmStart, cancellation);
    }

    private static async ValueTask SetLeastSquaresAsync(NewtonState state, StartingPoint start, CancellationToken cancellation)
    {
        var (solver, problem) = (state.Direction.Solver, state.Problem);
        double[][] sides = [new double[problem.Size], new double[problem.Size]];
        start.PoseCold(solver.Matrix, sides[0], sides[1]);
        await solver.FactorAsync(cancellation);
        foreach (var side in sides)
        {
            solver.Forget();
            await solver.SolveAsync(side, Reduction, null, cancellation);
            solver.Solution.CopyTo(side, 0);
            for (var entry = 0; entry < problem.Interface.Length; entry++)
                side[problem.Interface[entry]] = solver.Consensus[entry];
        }

        await start.FinishColdAsync(sides[0], sides[1], cancellation);
    }

    /// <summary>
    /// Variables stay inside their bounds. A row may be violated by far, so its slack starts with room to move.
    /// </summary>
    private static async ValueTask SetInsideAsync(NewtonState state, PrimalDualPoint? warmStart, CancellationToken cancellation)
    {
        var (problem, bounds, iterate) = (state.Problem, state.Bounds, state.Iterate);
        var (start, push) = warmStart is null ? (problem.Start, LocalProblem.ColdPush) : (warmStart.Values, WarmPush);
        await InteriorStart.PlaceAsync(state.Context, problem, bounds, iterate, start, push, cancellation);
        warmStart?.RowMultipliers.CopyTo(iterate.RowMultipliers, 0);
        for (var bound = 0; bound < bounds.Count; bound++)
        {
            if (warmStart is null && bounds.Unknowns[bound] >= problem.VariableCount)
                iterate.Slacks[bound] = Math.Max(1, iterate.Slacks[bound]);
            iterate.BoundMultipliers[bound] = warmStart is null
                ? 1 / Math.Max(1, iterate.Slacks[bound])
                : Math.Max(iterate.MultiplierOf(bound, warmStart), WarmPush / Math.Max(1, iterate.Slacks[bound]));
        }

        await state.AlignRowMultipliersAsync(cancellation);
    }
}
