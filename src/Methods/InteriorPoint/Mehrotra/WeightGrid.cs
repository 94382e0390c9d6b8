namespace Parley.Methods.InteriorPoint;

/// <summary>The weights of a change to a direction's primal and dual parts, and the steps that they allow.</summary>
internal readonly record struct Weighting(double Primal, double Dual, StepLengths Steps);

/// <summary>
/// Four weights to try on a change to a direction, after Colombo and Gondzio. The steps are piecewise smooth in the weight, so a
/// coarse grid serves for a search.
/// </summary>
internal sealed class WeightGrid(double first, double second, double third, double fourth)
{
    private readonly double[] _weights = [first, second, third, fourth];

    public double this[int choice] => _weights[choice];

    /// <summary>The longest steps that these bounds allow with each weight.</summary>
    public Quad<StepLengths> Steps(
        Iterate iterate, Iterate direction, double[] slackChanges, double[] multiplierChanges, Range bounds)
    {
        Span<double> primal = stackalloc double[_weights.Length];
        Span<double> dual = stackalloc double[_weights.Length];
        Vectors.LongestSteps(
            iterate.Slacks.AsSpan(bounds), direction.Slacks.AsSpan(bounds), slackChanges.AsSpan(bounds), _weights, primal);
        Vectors.LongestSteps(
            iterate.BoundMultipliers.AsSpan(bounds), direction.BoundMultipliers.AsSpan(bounds), multiplierChanges.AsSpan(bounds),
            _weights, dual);
        var steps = default(Quad<StepLengths>);
        for (var choice = 0; choice < _weights.Length; choice++) steps[choice] = new StepLengths(primal[choice], dual[choice]);
        return steps;
    }

    /// <summary>
    /// The first weight that does best, or 0 if none beats the steps without the change. In a linear program the primal and the
    /// dual part each have their own.
    /// </summary>
    public Weighting Best(Quad<StepLengths> tried, StepLengths without, ProblemTraits traits)
    {
        var best = new Weighting(0, 0, without);
        for (var choice = 0; choice < _weights.Length; choice++)
        {
            var (primal, dual) = tried[choice];
            if (!traits.IsLinear)
            {
                if (Math.Min(1, tried[choice].Shorter) > best.Steps.Shorter)
                    best = new Weighting(_weights[choice], _weights[choice], tried[choice]);
                continue;
            }

            if (Math.Min(1, primal) > best.Steps.Primal)
                best = best with { Primal = _weights[choice], Steps = best.Steps with { Primal = primal } };
            if (Math.Min(1, dual) > best.Steps.Dual)
                best = best with { Dual = _weights[choice], Steps = best.Steps with { Dual = dual } };
        }

        return best;
    }
}
