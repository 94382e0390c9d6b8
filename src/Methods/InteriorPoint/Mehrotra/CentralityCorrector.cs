using Parley.Methods.Kkt;

namespace Parley.Methods.InteriorPoint;

/// <summary>One of Gondzio's correctors, as a second direction for a line search to try.</summary>
internal sealed class CentralityCorrector(InteriorState state, TreeNewtonSystem newton)
{
    /// <summary>Gondzio's δ_α, the gain in step to aim at.</summary>
    private const double Ambition = 0.25;

    /// <summary>A step this long has too little to gain from two more passes.</summary>
    private const double LongEnough = 0.8;

    /// <summary>A corrector with this many times the allowed error is not trusted.</summary>
    private const double TolerableExcess = 10;

    private Iterate Candidate => field ??= state.NewIterate();

    /// <summary>One corrector of the state's direction, which allows these steps. It changes the targets. Two passes.</summary>
    /// <returns>A direction, valid until the next call, with its longer steps; or null.</returns>
    public async ValueTask<(Iterate Direction, StepLengths Longest)?> TryAsync(
        StepLengths steps, double centre, Accuracy accuracy, CancellationToken cancellation)
    {
        if (steps.Shorter >= LongEnough) return null;
        CentralityTargets.Move(state, state.Direction, steps.Lengthened(Ambition), centre, newton.Equations.Targets, ..);
        var (excess, _, longest) = await newton.FindAsync(Candidate, accuracy, cancellation);
        return longest.Worth > steps.Worth && excess <= TolerableExcess ? (Candidate, longest) : null;
    }
}
