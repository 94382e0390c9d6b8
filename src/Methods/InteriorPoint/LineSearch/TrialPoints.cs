namespace Parley.Methods.InteriorPoint;

/// <summary>Points at up to four steps along a direction, with what the direction does to first order.</summary>
/// <param name="Points">The points, as far as they were evaluated.</param>
/// <param name="Slope">The slope of the merit along the direction.</param>
/// <param name="Length">The largest relative change of a variable or a row's value, as far as it was sought.</param>
internal record struct Trials(Quad<Trial> Points, double Slope, double Length) : IReducible<Trials>
{
    /// <summary>A relative change that rounding could have made.</summary>
    public const double NegligibleLength = 1e-14;

    public readonly Trial this[int halvings] => Points.At(halvings);

    public readonly Trials Combine(Trials other) =>
        new(Points.Combine(other.Points), Slope + other.Slope, Math.Max(Length, other.Length));
}

/// <summary>A corrected direction, tried at one length only: its steps, the point there, and the merit's slope.</summary>
internal readonly record struct Candidate(Iterate Direction, StepLengths Steps, Trial Point, double Slope);

/// <summary>Evaluates points along a direction, several in one pass.</summary>
internal sealed class TrialPoints(BarrierState state) : InterfaceNorm<Quad<Sum>, Trials>(state.Context.Plan), IReduction<Trials>
{
    public const int MostAtOnce = Quad<Sum>.Length;

    private readonly double[] _primal = new double[state.Problem.Size];
    private readonly double[] _values = new double[state.Problem.RowCount + 1];

    /// <summary>The agent's part of c − s at the last point evaluated.</summary>
    public Span<double> RowErrors => _values.AsSpan(0, state.Problem.RowCount);

    /// <summary>At a step, its half, its quarter and so on.</summary>
    public IReduction<Trials> Along(Iterate direction, double step, int count, double barrierWeight)
    {
        Span<double> steps = stackalloc double[count];
        for (var halvings = 0; halvings < count; halvings++, step /= 2) steps[halvings] = step;
        return At(direction, steps, barrierWeight);
    }

    public IReduction<Trials> At(Iterate direction, ReadOnlySpan<double> steps, double barrierWeight)
    {
        var points = default(Quad<Trial>);
        Array.Clear(Own);
        for (var place = 0; place < steps.Length; place++)
        {
            var step = steps[place];
            Vectors.SetSum(_primal, state.Iterate.Primal, step, direction.Primal);
            state.Problem.Functions.Evaluate(_primal.AsSpan(0, state.Problem.VariableCount), _values);
            var violation = PrivateViolation(place);
            var merit = _values[^1] + (barrierWeight * state.Barrier(direction, step));
            points[place] = new Trial(violation, merit, Repair(step));
        }

        Norm = new Trials(points, Slope(direction, barrierWeight), Length(direction));
        return this;
    }

    /// <summary>One point, in a pass of its own.</summary>
    public ValueTask<Trials> EvaluateAsync(
        Iterate direction, double step, double barrierWeight, CancellationToken cancellation) =>
        state.Tree.AllReduceAsync(Along(direction, step, 1, barrierWeight), cancellation);

    Trials IReduction<Trials>.Complete() => Norm;

    protected override void Measure(in Quad<Sum> entry, ref Trials trials)
    {
        var violations = default(Quad<Trial>);
        for (var halvings = 0; halvings < MostAtOnce; halvings++) violations[halvings] = new(Math.Abs(entry[halvings].Value), 0);
        trials.Points = trials.Points.Combine(violations);
    }

    /// <summary>Turns the rows' values into their errors, and sets aside those of the interface.</summary>
    private double PrivateViolation(int halvings)
    {
        var problem = state.Problem;
        var violation = 0.0;
        for (int row = 0, unknown = problem.VariableCount; row < problem.RowCount; row++, unknown++)
        {
            _values[row] = problem.Inert[unknown] ? 0 : _values[row] - _primal[unknown];
            if (problem.InterfaceEntry[unknown] is >= 0 and var entry) Own[entry][halvings] = new Sum(_values[row]);
            else violation += Math.Abs(_values[row]);
        }

        return violation;
    }

    /// <summary>The rows' errors at the last point, beyond those of their tangents, times the multipliers.</summary>
    private double Repair(double step)
    {
        var problem = state.Problem;
        var repair = 0.0;
        for (int row = 0, unknown = problem.VariableCount; row < problem.RowCount; row++, unknown++)
        {
            if (problem.Inert[unknown]) continue;
            var onTangent = (1 - step) * (state.Evaluation.Values[row] - state.Iterate.Primal[unknown]);
            repair += state.Iterate.RowMultipliers[row] * (_values[row] - onTangent);
        }

        return repair;
    }

    private double Slope(Iterate direction, double barrierWeight)
    {
        var slope = BarrierState.Damping * Vectors.Dot(direction.Slacks, state.Bounds.DampingWeights);
        for (var bound = 0; bound < state.Bounds.Count; bound++) slope -= direction.Slacks[bound] / state.Iterate.Slacks[bound];
        return state.Evaluation.CostSlope(direction.Primal) + (barrierWeight * slope);
    }

    private double Length(Iterate direction)
    {
        var primal = state.Iterate.Primal;
        var length = 0.0;
        for (var unknown = 0; unknown < primal.Length && length < Trials.NegligibleLength; unknown++)
            length = double.MaxNative(length, Math.Abs(direction.Primal[unknown]) / (1 + Math.Abs(primal[unknown])));
        return length;
    }
}
