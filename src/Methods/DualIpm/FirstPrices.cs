using Parley.Methods.Problems;
using Parley.Methods.Termination;

namespace Parley.Methods.DualIpm;

/// <summary>Chooses the first barrier weight and prices, and evaluates the dual function there.</summary>
internal sealed class FirstPrices(AgentContext context, DualFunction dual, DualNewton newton, bool hasLeeway)
{
    /// <summary>However good a warm start is, the weight begins at no less than this share of the cold one.</summary>
    private const double LeastWarmShare = 1e-6;

    /// <summary>A first direction that is blocked this soon would be the first of very many.</summary>
    private const double ShortStep = 0.1;
    private const double LeastRaise = 5, MostRaise = 1e3;
    private const int MostRaises = 3;

    /// <summary>
    /// While the prices are far from the path, the weight rises to the gap per bound that the decrement promises.
    /// </summary>
    public async ValueTask SetAsync(PrimalDualPoint? warmStart, CancellationToken cancellation)
    {
        await dual.Solver.StartAsync(cancellation);
        await dual.State.MeasureAsync(cancellation);
        double[] anchor = [.. warmStart?.Values ?? dual.State.Iterate.Primal];
        await dual.Smoothing.SurveyAsync(anchor, cancellation);
        var share = warmStart is null ? 1 : await AdoptAsync(warmStart, cancellation);
        await EvaluateAsync(share * dual.Smoothing.BalancedWeight, anchor, cancellation);
        for (var raises = 0; raises < MostRaises && dual.IsExact; raises++)
        {
            await newton.FindAsync(cancellation);
            var raise = newton.Decrement * newton.Decrement / dual.Smoothing.BoundCount;
            if (!(raise > LeastRaise && newton.LongestSteps.Dual < ShortStep)) return;
            await EvaluateAsync(Math.Min(raise, MostRaise) * dual.Smoothing.Weight, anchor, cancellation);
        }
    }

    /// <summary>A price that must have a sign is made large enough to keep its row's slack to the size of a variable.</summary>
    private ValueTask EvaluateAsync(double weight, double[] anchor, CancellationToken cancellation)
    {
        dual.Smoothing.Set(weight, anchor);
        if (hasLeeway) dual.Leeway.Open(dual.Smoothing);
        for (var link = 0; link < dual.LinkCount; link++)
        {
            if (dual.PriceSign(link) is not 0 and var sign)
                dual.Price(link) = sign * Math.Max(weight / dual.Smoothing.Size, sign * dual.Price(link));
        }

        return dual.EvaluateAsync(newton.PriceChanges, cancellation);
    }

    /// <summary>
    /// Takes a warm start's prices. Those of the copies share the Lagrangian's slope equally among the holders.
    /// </summary>
    /// <returns>The share of the cold barrier weight that suits the point's residuals.</returns>
    private async ValueTask<double> AdoptAsync(PrimalDualPoint point, CancellationToken cancellation)
    {
        var whole = dual.Subproblem.Whole;
        var (evaluation, test, totals) = (new Evaluation(whole), new OptimalityTest(context, whole, 0), new double[whole.Size]);
        evaluation.Update(point.Values, point.RowMultipliers);
        evaluation.Gradient.CopyTo(totals, 0);
        test.Book(point, evaluation);
        await InterfaceTotals.SumAsync(context, whole, totals, cancellation);
        if (!double.IsFinite(test.Residuals.Worst)) return 1;

        for (var link = 0; link < dual.LinkCount; link++)
        {
            var unknown = whole.Interface[link];
            dual.Price(link) = whole.Inert[unknown] ? 0
                : unknown < whole.VariableCount ? (totals[unknown] / dual.Holders[link]) - evaluation.Gradient[unknown]
                : point.RowMultipliers[unknown - whole.VariableCount];
        }

        return Math.Clamp(0.1 * test.Residuals.Worst, LeastWarmShare, 1);
    }
}
