namespace Parley.Methods.InteriorPoint;

/// <summary>A first iterate for a nonlinear problem. Its variables are inside their bounds.</summary>
internal static class NonlinearStart
{
    /// <summary>Wächter and Biegler's μ₀.</summary>
    private const double ColdWeight = 0.1;

    /// <summary>Their λ_max: larger estimates come from nearly dependent rows, and 0 is the better guess.</summary>
    private const double LargestEstimate = 1e3;

    /// <summary>Lets the estimate be made where rows are dependent.</summary>
    private const double RowShift = 1e-10;

    /// <summary>A warm weight is this share of the squared error that one Newton step leaves, or the second.</summary>
    private const double WarmShare = 0.01, LeastWarmWeight = 1e-12;

    /// <summary>A warm slack starts at this share of √μ, and nearer still once √μ is under the second figure.</summary>
    private const double WarmPushShare = 0.1, SmallRoot = 1e-4;

    /// <summary>An iterative solver's directions are rough, so its warm start keeps this far from the bounds.</summary>
    private const double RoughWarmPush = 1e-4;

    /// <returns>The barrier weight to begin with.</returns>
    public static async ValueTask<double> SetColdAsync(FilterSteps steps, double[] start, CancellationToken cancellation)
    {
        await steps.State.PushInsideAsync(start, LocalProblem.ColdPush, cancellation);
        Array.Fill(steps.State.Iterate.BoundMultipliers, 1);
        Array.Clear(steps.State.Iterate.RowMultipliers);
        if (steps.State.Problem.Traits.RowCount > 0) await EstimateMultipliersAsync(steps, cancellation);
        return ColdWeight;
    }

    /// <returns>The barrier weight to begin with, which is as small as the point is good.</returns>
    public static async ValueTask<double> SetWarmAsync(BarrierState state, PrimalDualPoint point, CancellationToken cancellation)
    {
        point.RowMultipliers.CopyTo(state.Iterate.RowMultipliers, 0);
        await PlaceWarmAsync(state, point, LeastWarmWeight, cancellation);
        await state.MeasureAsync(cancellation);
        var error = double.IsFinite(state.Norms.BarrierError(0)) ? state.Norms.BarrierError(0) : 1;
        var weight = Math.Clamp(WarmShare * error * Math.Min(1, error), LeastWarmWeight, ColdWeight);
        await PlaceWarmAsync(state, point, weight, cancellation);
        return weight;
    }

    /// <summary>Where slacks are variables of their own: a row may be far off, so its slack gets room.</summary>
    public static async ValueTask SetWithSlacksAsync(InteriorState state, PrimalDualPoint? warm, CancellationToken cancellation)
    {
        var slacks = state.Iterate.Slacks;
        var push = warm is null ? LocalProblem.ColdPush : RoughWarmPush;
        await state.PushInsideAsync(warm?.Values ?? state.Problem.Start, push, cancellation);
        warm?.RowMultipliers.CopyTo(state.Iterate.RowMultipliers, 0);
        for (var bound = 0; bound < slacks.Length; bound++)
        {
            if (warm is null && bound >= state.Bounds.VariableBounds) slacks[bound] = Math.Max(1, slacks[bound]);
            state.Iterate.BoundMultipliers[bound] = warm is null
                ? 1 / Math.Max(1, slacks[bound])
                : Math.Max(state.Bounds.MultiplierOf(bound, warm), push / Math.Max(1, slacks[bound]));
        }

        await state.AlignRowMultipliersAsync(cancellation);
    }

    /// <summary>The row multipliers that best balance the gradient, by least squares.</summary>
    private static async ValueTask EstimateMultipliersAsync(FilterSteps steps, CancellationToken cancellation)
    {
        var state = steps.State;
        var solver = steps.State.Newton.Solver;
        var problem = steps.State.Problem;
        var bounds = steps.State.Bounds;
        state.Evaluation.Update(state.Iterate.Variables, state.Iterate.RowMultipliers);
        solver.Matrix.Load(new double[state.Evaluation.Hessian.Length], state.Evaluation.Jacobian);
        solver.Matrix.SetUnitDiagonal();
        Array.Clear(solver.Solution);
        for (var variable = 0; variable < problem.VariableCount; variable++)
            solver.Solution[variable] = problem.Inert[variable] ? 0 : -state.Evaluation.Gradient[variable];
        for (var bound = 0; bound < bounds.Count; bound++)
            solver.Solution[bounds.Unknowns[bound]] += bounds.Signs[bound] * state.Iterate.BoundMultipliers[bound];
        solver.Factor(0, RowShift, steps.Descent.Correction.Rule);
        await solver.Factors.SolveAsync(solver.Solution, null, cancellation);

        var estimates = solver.Solution[problem.VariableCount..];
        if (await state.Tree.MaxAsync(Vectors.LargestMagnitude(estimates), cancellation) <= LargestEstimate)
            estimates.CopyTo(state.Iterate.RowMultipliers, 0);
    }

    private static async ValueTask PlaceWarmAsync(
        BarrierState state, PrimalDualPoint point, double weight, CancellationToken cancellation)
    {
        var root = Math.Sqrt(weight);
        var push = Math.Max(weight, WarmPushShare * root * Math.Min(1, root / SmallRoot));
        await state.PushInsideAsync(point.Values, Math.Min(LocalProblem.ColdPush, push), cancellation);
        for (var bound = 0; bound < state.Bounds.Count; bound++)
        {
            var central = weight / Math.Max(state.Iterate.Slacks[bound], root);
            state.Iterate.BoundMultipliers[bound] = Math.Max(state.Bounds.MultiplierOf(bound, point), central);
        }
    }
}
