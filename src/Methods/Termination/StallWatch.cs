namespace Parley.Methods.Termination;

/// <summary>Counts the iterations since any residual that is still too large last fell by a worthwhile factor.</summary>
internal sealed class StallWatch(double tolerance)
{
    private const double Worthwhile = 0.8;

    private readonly double[] _records = Vectors.Filled(4, double.PositiveInfinity);
    private int _idle;

    public int IdleIterations => _idle;

    public void Reset()
    {
        _records.AsSpan().Fill(double.PositiveInfinity);
        _idle = 0;
    }

    /// <param name="residuals">The relative residuals.</param>
    /// <param name="other">A measure that shows progress while the relative residuals are still near 1.</param>
    public void Note(Residuals residuals, double other)
    {
        _idle++;
        Compare(0, residuals.Primal, tolerance);
        Compare(1, residuals.Dual, tolerance);
        Compare(2, residuals.Gap, tolerance);
        Compare(3, other, 0);
    }

    public void Persist(IStateArchive archive)
    {
        archive.Keep(_records);
        archive.Keep(ref _idle);
    }

    private void Compare(int record, double value, double enough)
    {
        if (value < Worthwhile * _records[record] && _records[record] > enough) (_records[record], _idle) = (value, 0);
    }
}
