namespace Parley.Methods.InteriorPoint;

/// <summary>Gondzio's change of targets, for the products of slack and multiplier that would block a longer step.</summary>
internal static class CentralityTargets
{
    /// <summary>His β_max: how far a product may be off centre.</summary>
    private const double Spread = 10;

    /// <summary>Adds to each target what would bring its product near the centre after these steps along the direction.</summary>
    public static void Move(InteriorState state, Iterate direction, StepLengths aim, double centre, double[] all, Range bounds)
    {
        var (first, count) = bounds.GetOffsetAndLength(all.Length);
        var targets = all.AsSpan(first, count);
        ReadOnlySpan<double> slacks = state.Iterate.Slacks.AsSpan(first, count);
        ReadOnlySpan<double> multipliers = state.Iterate.BoundMultipliers.AsSpan(first, count);
        ReadOnlySpan<double> slackChanges = direction.Slacks.AsSpan(first, count);
        ReadOnlySpan<double> multiplierChanges = direction.BoundMultipliers.AsSpan(first, count);
        var weights = state.Weights;
        var least = centre / Spread;
        var most = centre * Spread;
        for (var bound = 0; bound < count; bound++)
        {
            var product = (slacks[bound] + (aim.Primal * slackChanges[bound]))
                * (multipliers[bound] + (aim.Dual * multiplierChanges[bound]));
            var weight = weights[first + bound];
            var highest = weight * most;
            var nearest = double.MinNative(double.MaxNative(product, weight * least), highest);
            targets[bound] += double.MaxNative(nearest - product, -highest);
        }
    }
}
