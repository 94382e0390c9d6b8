using Parley.Methods.Kkt;

namespace Parley.Methods.InteriorPoint;

/// <summary>
/// Colombo and Gondzio's weights on Mehrotra's second-order term. In a linear program the primal and the dual part each take the
/// weight with the longest step, and in a quadratic one both take that which leaves least. What the weights would do rides with
/// the pass that checks the direction.
/// </summary>
internal sealed class SecondOrderWeights(TreeNewtonSystem newton)
{
    /// <summary>What is left of the residuals counts this much beside what is left of the gap.</summary>
    private const double ResidualWeight = 0.3;

    /// <summary>A weight must leave at most this share of what an earlier one does: the usual one keeps the centre.</summary>
    private const double ClearGain = 0.95;

    /// <summary>Beyond the weight of 1 that the direction has. A linear program's short steps often gain from less.</summary>
    private static readonly WeightGrid LinearGrid = new(0, -0.3, 0.3, -0.6), QuadraticGrid = new(0, 0.25, 0.6, 1.2);

    private readonly Iterate _firstOrder = newton.State.NewIterate();
    private readonly Iterate _term = newton.State.NewIterate();
    private Forecast _forecast;

    private InteriorState State => newton.State;

    private WeightGrid Grid => State.Problem.Traits.IsLinear ? LinearGrid : QuadraticGrid;

    private Func<Forecast> Inspector => field ??= Inspect;

    /// <summary>Takes the solver's solution as that for this centre, without the term. It changes the targets.</summary>
    public void TakeFirstOrder(double centre)
    {
        Array.Clear(newton.Equations.Targets);
        State.Weights.AddCentre(newton.Equations.Targets, centre);
        newton.Equations.Expand(newton.Solver.Solution, _firstOrder);
    }

    /// <summary>Refines the solver's solution, which now has the term, into the state's direction.</summary>
    public async ValueTask<KktOutcome<StepLengths>> RefineAsync(Accuracy accuracy, CancellationToken cancellation)
    {
        var outcome = await newton.Solver.RefineAsync(newton.Equations.RightHandSide, accuracy, Inspector, cancellation);
        _forecast = outcome.Findings;
        return new(outcome.Excess, outcome.Normwise, _forecast.Longest.At(0));
    }

    /// <summary>Gives the direction the best weights for steps that go this far to the boundary.</summary>
    /// <returns>The longest steps along it.</returns>
    public StepLengths Apply(double fraction)
    {
        var traits = State.Problem.Traits;
        var (primal, dual, steps) =
            traits.IsLinear ? Grid.Best(_forecast.Longest, _forecast.Longest.At(0), traits) : LeavingLeast(fraction);
        State.Direction.Advance(_term, primal, dual);
        return steps;
    }

    private Weighting LeavingLeast(double fraction)
    {
        var best = 0;
        for (var choice = 1; choice < Quad<StepLengths>.Length; choice++)
        {
            if (Left(choice) < ClearGain * Left(best)) best = choice;
        }

        return new Weighting(Grid[best], Grid[best], _forecast.Longest.At(best));

        double Left(int choice)
        {
            var step = _forecast.Longest.At(choice).Shortened(fraction).Shorter;
            return Math.Max(0, _forecast.ShareLeft(step, Grid[choice])) + (ResidualWeight * (1 - step));
        }
    }

    private Forecast Inspect()
    {
        var iterate = State.Iterate;
        var direction = State.Direction;
        newton.Equations.Expand(newton.Solver.Solution, direction);
        direction.CopyTo(_term);
        _term.Advance(_firstOrder, -1, -1);
        var longest = Grid.Steps(iterate, direction, _term.Slacks, _term.BoundMultipliers, ..);
        return State.Problem.Traits.IsLinear
            ? new Forecast { Longest = longest }
            : new Forecast(
                longest, iterate.Complementarity(), Cross(iterate, direction), Cross(iterate, _term), direction.Complementarity(),
                Cross(direction, _term), _term.Complementarity());

        static double Cross(Iterate one, Iterate other) =>
            Vectors.Dot(one.Slacks, other.BoundMultipliers) + Vectors.Dot(other.Slacks, one.BoundMultipliers);
    }

    /// <summary>The longest steps for each weight, and the complementarity as a polynomial in the step and the weight.</summary>
    private readonly record struct Forecast(
        Quad<StepLengths> Longest, double Products, double Slope, double TermSlope,
        double Square, double Mixed, double TermSquare)
        : IReducible<Forecast>
    {
        public double ShareLeft(double step, double weight) =>
            1 + (step * (Slope + (weight * TermSlope) + (step * (Square + (weight * (Mixed + (weight * TermSquare))))))
                / Products);

        public Forecast Combine(Forecast other) => new(
            Longest.Combine(other.Longest), Products + other.Products, Slope + other.Slope, TermSlope + other.TermSlope,
            Square + other.Square, Mixed + other.Mixed, TermSquare + other.TermSquare);
    }
}
