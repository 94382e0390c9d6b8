namespace Parley.Methods.IpmTree.Nonlinear;

/// <summary>Whether the next step is for the same barrier problem as the last, so that their merits compare.</summary>
internal enum BarrierChange
{
    Kept,
    Changed,
}

/// <summary>
/// Keeps the barrier weight μ. While the iterates make progress it is free, and chosen anew for each step. When they stop,
/// it is held until the barrier problem is solved and lowered only then, which always converges.
/// </summary>
internal sealed class BarrierRule(BarrierState state)
{
    private const double SolvedWithin = 10;
    private const double LeastShareOfErrors = 1e-3;
    private const double Progress = 0.9999;

    private readonly double[] _recentErrors = new double[4];
    private int _recorded;
    private double _weight;
    private double _ceiling;
    private bool _isFree;
    private bool _mayBeFree;

    public double Weight => _weight;

    public bool IsFree => _isFree;

    /// <summary>The weight at which the gap is safely within the tolerance.</summary>
    public double Floor => 0.1 * state.Tolerance * Math.Min(state.Test.GapYardstick / Math.Max(1, state.BoundCount), 1e3);

    private double Error => state.MeanSquareDualError + state.MeanSquareRowError + (state.MeanProduct * state.MeanProduct);

    public void Reset(double weight, bool mayBeFree) =>
        (_weight, _ceiling, _recorded, _isFree, _mayBeFree) = (weight, 0, 0, mayBeFree, mayBeFree);

    /// <summary>Decides the mode at a newly measured iterate, and in the held mode the weight.</summary>
    /// <param name="isStuck">
    /// Whether the last step was too small to matter, so that this barrier problem is as solved as it can be.
    /// </param>
    public BarrierChange Update(bool isStuck)
    {
        if (_ceiling == 0) _ceiling = 1e3 * Math.Max(state.MeanProduct, _weight);
        if (state.BoundCount == 0)
        {
            _isFree = false;
            return BarrierChange.Kept;
        }

        if (!_isFree) return LowerWhileSolved(isStuck);
        if (!isStuck && HasProgressed()) Release();
        else Hold();
        return BarrierChange.Changed;
    }

    /// <summary>Leaves the free mode.</summary>
    public void Hold() => (_isFree, _weight) = (false, Allowed(0.8 * state.MeanProduct));

    public void Choose(double weight) => _weight = weight;

    /// <summary>The nearest weight that the safeguards allow. It may not run far ahead of the other residuals.</summary>
    public double Allowed(double weight)
    {
        var lead = LeastShareOfErrors * Math.Sqrt(Math.Max(state.MeanSquareRowError, state.MeanSquareDualError));
        return Math.Max(Floor, Math.Min(Math.Max(weight, Math.Min(lead, state.MeanProduct)), _ceiling));
    }

    public void Persist(IStateArchive archive)
    {
        archive.Keep(_recentErrors);
        archive.Keep(ref _recorded);
        archive.Keep(ref _weight);
        archive.Keep(ref _ceiling);
        archive.Keep(ref _isFree);
        archive.Keep(ref _mayBeFree);
    }

    private bool HasProgressed() =>
        _recorded < _recentErrors.Length || Error <= Progress * Vectors.LargestMagnitude(_recentErrors);

    /// <summary>Enters the free mode, or stays in it, and records the error that later iterates must beat.</summary>
    private void Release()
    {
        _recentErrors[_recorded++ % _recentErrors.Length] = Error;
        _isFree = true;
    }

    /// <summary>An infinite weight would never fall, and is left for the step to fail on.</summary>
    private BarrierChange LowerWhileSolved(bool isStuck)
    {
        var change = BarrierChange.Kept;
        while ((isStuck || state.BarrierError(_weight) <= SolvedWithin * _weight) && _weight > Floor && double.IsFinite(_weight))
        {
            if (_mayBeFree && !isStuck && HasProgressed())
            {
                Release();
                return BarrierChange.Changed;
            }

            _weight = Math.Max(Floor, Math.Min(0.2 * _weight, _weight * Math.Sqrt(_weight)));
            (change, isStuck) = (BarrierChange.Changed, false);
        }

        return change;
    }
}
