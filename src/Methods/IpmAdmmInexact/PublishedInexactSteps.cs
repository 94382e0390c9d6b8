using Parley.Methods.Consensus.Newton;
using Parley.Methods.IpmAdmm;

namespace Parley.Methods.IpmAdmmInexact;

/// <summary>
/// The published step: one direction whose residual is at most the forcing term η̂ times the mean product, and the longest step
/// that keeps both centrality conditions and lowers the norm of the optimality conditions enough.
/// </summary>
internal sealed class PublishedInexactSteps(NewtonState state) : IStepRule
{
    /// <summary>γ, ε_σ, β and θ.</summary>
    private const double Leeway = 0.9, LeastCentring = 0.1, SufficientDecrease = 0.1, Shrink = 0.95;

    /// <summary>With these, σ + η̂ stays under η_max = 0.9.</summary>
    private const double LargestForcing = 0.3, LargestExtraCentring = 0.2;
    private const double Shortest = 1e-8;

    private readonly KktResidual _residual = new(state);

    /// <summary>τ₁ and τ₂: at the start, the least product over the mean, and the gap over the infeasibility.</summary>
    private double _spread, _gapPerInfeasibility;

    public async ValueTask<double> StepAsync(CancellationToken cancellation)
    {
        var current = await _residual.MeasureAsync(0, cancellation);
        if (_spread == 0 && state.BoundCount > 0)
        {
            _spread = current.LeastProduct / state.MeanProduct;
            _gapPerInfeasibility = Math.Min(1, current.Complementarity / current.Infeasibility);
        }

        var forcing = Math.Min(LargestForcing, LargestExtraCentring / (Leeway * _gapPerInfeasibility));
        var centring = LeastCentring + (Leeway * _gapPerInfeasibility * forcing);
        var allowedNorm = forcing * (state.BoundCount > 0 ? state.MeanProduct : LeastCentring * current.Total);
        var allowed = allowedNorm / Math.Sqrt(2 * Math.Max(1, state.CopyCount));
        var accuracy = new Accuracy(allowed, allowed, IsAbsolute: true);
        await state.Direction.FactorAsync(cancellation);
        await state.Direction.FindAsync(centring * state.MeanProduct, accuracy, cancellation);

        for (var step = Math.Min(1, state.Direction.LongestSteps.Shorter); step > Shortest; step *= Shrink)
        {
            var trial = await _residual.MeasureAsync(step, cancellation);
            var needed = (1 - (SufficientDecrease * step * (1 - centring - forcing))) * current.Total;
            if (!IsCentral(trial) || !(trial.Total <= needed)) continue;
            state.Advance(step, step);
            return step;
        }

        return 0;
    }

    public void Persist(IStateArchive archive)
    {
        archive.Keep(ref _spread);
        archive.Keep(ref _gapPerInfeasibility);
    }

    private bool IsCentral(KktNorms trial) =>
        state.BoundCount == 0
        || (trial.LeastProduct >= Leeway * _spread * trial.Complementarity / state.BoundCount
            && trial.Complementarity >= Leeway * _gapPerInfeasibility * trial.Infeasibility);
}
