using Parley.Methods.Barrier;
using Parley.Methods.Consensus.Newton;

namespace Parley.Methods.IpmAdmm;

/// <summary>
/// Mehrotra's direction. The predictor only sets the corrector's targets, so it is solved roughly, and its work is not lost: the
/// corrector starts from its solution, with its factors and its Krylov basis.
/// </summary>
internal static class CorrectedDirection
{
    private const double PredictorForcing = 0.1;

    /// <summary>
    /// With curvature in the cost this fall of the residual is enough. Near a degenerate vertex it says too little.
    /// </summary>
    private const double PredictorReduction = 0.03;

    /// <summary>After a predictor this short, its second-order term is no guide.</summary>
    private const double TrustedStep = 0.1;

    /// <param name="state">The iterate, measured.</param>
    /// <param name="accuracy">The corrector's accuracy, given the centring σ.</param>
    /// <param name="cancellation">Ends the waits.</param>
    /// <returns>The share of the way to the boundary that a step may go.</returns>
    public static async ValueTask<double> FindAsync(
        NewtonState state, Func<double, Accuracy> accuracy, CancellationToken cancellation)
    {
        var direction = state.Direction;
        await direction.FactorAsync(cancellation);
        var centring = 0.0;
        if (state.BoundCount > 0)
        {
            var reduction = state.Problem.Traits.IsLinear ? 0 : PredictorReduction;
            var rough = state.Forced(PredictorForcing) with { Reduction = reduction };
            await direction.FindAsync(0, rough, cancellation);
            centring = AimCorrector(state);
        }

        await direction.FindAsync(accuracy(centring), cancellation);
        return 1 - Math.Clamp(centring, 1e-4, 1e-2);
    }

    /// <summary>This share of the longest steps.</summary>
    public static StepLengths Steps(NewtonState state, double share) =>
        state.Direction.LongestSteps.Shortened(share).SuitedTo(state.Problem.Traits);

    private static double AimCorrector(NewtonState state)
    {
        var (direction, steps) = (state.Direction, Steps(state, 1));
        var left = Math.Clamp(direction.ComplementarityAfter(steps.Primal, steps.Dual) / state.Complementarity, 0, 1);
        var centring = Math.Max(left * left * left, Math.Min(state.EnoughComplementarity / state.Complementarity, 0.3));
        if (!state.Problem.Traits.IsQuadratic) centring = Math.Max(centring, Math.Min(0.5, Lead(state)));
        var (centre, change, trust) = (centring * state.MeanProduct, direction.Change, Math.Min(1, steps.Shorter / TrustedStep));
        for (var bound = 0; bound < direction.Targets.Length; bound++)
            direction.Targets[bound] = centre - (trust * change.Slacks[bound] * change.BoundMultipliers[bound]);
        return centring;
    }

    /// <summary>A step removes less of a nonlinear residual than it forecasts, and the gap must not run ahead of it.</summary>
    private static double Lead(NewtonState state) =>
        1e-2 * Math.Max(state.Residuals.Primal, state.Residuals.Dual) / state.RelativeGap;
}
