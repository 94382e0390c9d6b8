using Parley.Methods.Consensus.Newton;
using Parley.Methods.NewtonAdmm;
using Parley.Modeling;

namespace Parley.Methods.BarrierAdmm;

/// <summary>
/// The barrier method: Newton steps centre the point for one barrier weight μ = 1/t, which then falls. Unless run as published,
/// centring is rough, and a step along the tangent of the central path goes before it.
/// </summary>
internal sealed class BarrierSteps(NewtonState state) : IStepRule
{
    private const double PublishedFactor = 0.1, PublishedCentring = 1e-3;
    private const double TangentFactor = 0.02, RoughCentring = 0.99, ToBoundary = 0.9;

    /// <summary>
    /// A linear cost on one-sided slacks, as a share of μ, gives a centre to a problem whose optimal set has no end.
    /// </summary>
    private const double Damping = 1e-6;

    private readonly NewtonSteps _newton = new(state);
    private readonly Backtracking _search = new(state);
    private double _weight;
    private bool _isFeasible;
    private bool _isCentred;

    private bool IsPublished => state.Settings.Variant == MethodVariant.Published;

    private double LeastWeight => Math.Min(state.EnoughComplementarity / state.BoundCount, _weight);

    public async ValueTask<double> StepAsync(CancellationToken cancellation)
    {
        if (state.BoundCount == 0) return await _newton.StepAsync(cancellation);
        if (_weight == 0) _weight = state.MeanProduct;
        state.Direction.Equations.Damping = Damping * _weight;
        if (!_isFeasible) return await SeekFeasibilityAsync(cancellation);

        var factor = state.Settings.BarrierFactor ?? (IsPublished ? PublishedFactor : TangentFactor);
        var target = Math.Max(_weight * factor, LeastWeight);
        if (_isCentred && IsPublished) _weight = target;
        await SetCentralMultipliersAsync(cancellation);
        return await (_isCentred && target < _weight ? PredictAsync(target, cancellation) : CentreAsync(cancellation));
    }

    public void Persist(IStateArchive archive)
    {
        archive.Keep(ref _weight);
        archive.Keep(ref _isFeasible);
        archive.Keep(ref _isCentred);
    }

    /// <summary>
    /// Phase I: Newton's method from an infeasible start, on the first centring problem. Each step removes its share of every
    /// linear row's violation while the slacks stay positive, so the first full step lands strictly inside.
    /// </summary>
    private async ValueTask<double> SeekFeasibilityAsync(CancellationToken cancellation)
    {
        await state.Direction.FactorAsync(cancellation);
        await state.Direction.FindAsync(_weight, state.Forced(0.01), cancellation);
        var longest = state.Direction.LongestSteps;
        var step = await _search.SearchAsync(Math.Min(1, 0.99 * longest.Shorter), 0, cancellation);
        state.Advance(step, step);
        _isFeasible = step == 1;
        return step;
    }

    private async ValueTask<double> CentreAsync(CancellationToken cancellation)
    {
        var step = await _newton.StepAsync(_weight, cancellation);
        _isCentred = step == 1 && (IsPublished
            ? state.Direction.SquaredDecrement <= 2 * PublishedCentring * _weight
            : state.Direction.LargestSlackChange <= RoughCentring);
        return step;
    }

    /// <summary>With the Hessian of the old weight, the Newton direction for a lower one is the path's tangent.</summary>
    private async ValueTask<double> PredictAsync(double target, CancellationToken cancellation)
    {
        await state.Direction.FactorAsync(cancellation);
        await state.Direction.FindAsync(target, state.Forced(0.01), cancellation);
        var step = await _search.SearchAsync(Math.Min(1, ToBoundary * state.Direction.LongestSteps.Primal), 0, cancellation);
        state.Advance(step, step);
        foreach (ref var multiplier in state.Iterate.BoundMultipliers.AsSpan()) multiplier = Math.Abs(multiplier);
        (_weight, _isCentred) = (_weight + (step * (target - _weight)), false);
        return step;
    }

    /// <summary>With z = μ/slack, the primal-dual equations are those of the primal barrier.</summary>
    private async ValueTask SetCentralMultipliersAsync(CancellationToken cancellation)
    {
        var iterate = state.Iterate;
        for (var bound = 0; bound < iterate.Slacks.Length; bound++)
            iterate.BoundMultipliers[bound] = _weight / iterate.Slacks[bound];
        if (state.Problem.Traits.RowDegree == Degree.Linear) return;
        await state.AlignRowMultipliersAsync(cancellation);
        state.Evaluate();
    }
}
