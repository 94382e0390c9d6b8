using Parley.Methods.Barrier;
using Parley.Methods.Problems;

namespace Parley.Methods.IpmTree;

/// <summary>Gondzio's correctors: each aims a longer step, and moves the targets of the products that would block it.</summary>
internal sealed class CentralityCorrector(NewtonSystem newton, Evaluation evaluation)
{
    private const double Ambition = 0.25;
    private const double Spread = 10;
    private const double LongEnough = 0.8;

    private Iterate? _candidate;

    /// <summary>
    /// One corrector, at two passes. It changes the system's targets, and on success leaves its longest steps there.
    /// </summary>
    /// <param name="direction">The direction for the system's present targets.</param>
    /// <param name="steps">The longest steps along it.</param>
    /// <param name="centre">The product of slack and multiplier that it aims at.</param>
    /// <param name="allowed">How exact a direction must be.</param>
    /// <param name="cancellation">Ends the wait.</param>
    /// <returns>A direction with longer steps, valid until the next call, or null.</returns>
    public async ValueTask<Iterate?> TryAsync(
        Iterate direction, StepLengths steps, double centre, DirectionError allowed, CancellationToken cancellation)
    {
        if (steps.Shorter >= LongEnough) return null;
        _candidate ??= newton.NewDirection();
        MoveTargets(direction, Math.Min(1, steps.Primal + Ambition), Math.Min(1, steps.Dual + Ambition), centre);
        await newton.FindAsync(evaluation, _candidate, allowed, cancellation);
        return Worth(newton.LongestSteps) > Worth(steps) && newton.Error.Excess(allowed) <= 10 ? _candidate : null;
    }

    private static double Worth(StepLengths steps) =>
        Math.Min(1, steps.Shorter) + (0.25 * Math.Min(1, Math.Max(steps.Primal, steps.Dual)));

    private void MoveTargets(Iterate direction, double primalStep, double dualStep, double centre)
    {
        var (iterate, targets, least, most) = (newton.Iterate, newton.Targets, centre / Spread, centre * Spread);
        for (var bound = 0; bound < targets.Length; bound++)
        {
            var product = (iterate.Slacks[bound] + (primalStep * direction.Slacks[bound]))
                * (iterate.BoundMultipliers[bound] + (dualStep * direction.BoundMultipliers[bound]));
            if (product < least) targets[bound] += least - product;
            else if (product > most) targets[bound] += Math.Max(most - product, -most);
        }
    }
}
