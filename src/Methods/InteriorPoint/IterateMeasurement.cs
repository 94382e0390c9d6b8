namespace Parley.Methods.InteriorPoint;

/// <summary>Takes the <see cref="IterateNorms"/> of a state that has just been evaluated and linearised.</summary>
internal sealed class IterateMeasurement(BarrierState state)
    : InterfaceNorm<IterateMeasurement.Entry, IterateNorms>(state.Context.Plan), IReduction<IterateNorms>
{
    private readonly double[] _residuals = new double[state.Problem.Size];

    public IReduction<IterateNorms> OfIterate()
    {
        var problem = state.Problem;
        var errors = state.Newton.Equations.RowErrors;
        var norms = MeasureBounds();
        for (int unknown = 0, row = -problem.VariableCount; unknown < problem.Size; unknown++, row++)
        {
            if (row >= 0 && problem.Owned[unknown]) norms.RowMultiplierSum += Math.Abs(state.Iterate.RowMultipliers[row]);
            if (problem.Inert[unknown]) continue;
            if (problem.IsMovable(unknown)) norms.MovableCount++;
            var entry = new Entry(_residuals[unknown], row < 0 ? 0 : errors[row], row < 0 ? 0 : 1);
            Add(problem.InterfaceEntry[unknown], entry, ref norms);
        }

        Norm = norms;
        return this;
    }

    IterateNorms IReduction<IterateNorms>.Complete() => Norm;

    protected override void Measure(in Entry entry, ref IterateNorms norms)
    {
        (entry.IsRow == 0 ? ref norms.Stationarity : ref norms.RowStationarity).Add(entry.Stationarity);
        if (entry.IsRow != 0) norms.Rows.Add(entry.RowError);
    }

    /// <summary>
    /// Also writes each unknown's stationarity. That includes the damping, for which each bound's own product stands in as the
    /// weight, so it is 0 wherever a barrier problem is solved.
    /// </summary>
    private IterateNorms MeasureBounds()
    {
        var bounds = state.Bounds;
        var iterate = state.Iterate;
        var norms = new IterateNorms
        {
            LeastProduct = double.PositiveInfinity,
            LargestVariable = Vectors.LargestMagnitude(iterate.Variables),
            RowCount = state.Problem.OwnedRowCount,
            BoundCount = bounds.Count,
            Cost = state.Evaluation.Cost,
            Barrier = state.Barrier(state.Direction, 0),
        };
        state.Evaluation.Gradient.CopyTo(_residuals, 0);
        for (var bound = bounds.VariableBounds; bound < bounds.Count; bound++)
            _residuals[bounds.Unknowns[bound]] = -iterate.RowMultipliers[bounds.Unknowns[bound] - state.Problem.VariableCount];
        for (var bound = 0; bound < bounds.Count; bound++)
        {
            var multiplier = iterate.BoundMultipliers[bound];
            var product = iterate.Slacks[bound] * multiplier;
            var damping = BarrierState.Damping * bounds.DampingWeights[bound] * product;
            _residuals[bounds.Unknowns[bound]] -= bounds.Signs[bound] * (multiplier - damping);
            norms.Products.Add(product);
            norms.LeastProduct = double.MinNative(norms.LeastProduct, product);
            norms.BoundMultiplierSum += multiplier;
        }

        return norms;
    }

    internal readonly record struct Entry(double Stationarity, double RowError, double IsRow) : IReducible<Entry>
    {
        public Entry Combine(Entry other) => new(Stationarity + other.Stationarity, RowError + other.RowError, IsRow);
    }
}
