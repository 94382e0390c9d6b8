namespace Parley.Methods.Barrier;

/// <summary>How far a solution is from solving the unshifted Newton equations, or how far it may be.</summary>
/// <param name="Primal">The largest residual of a row, against that row's terms.</param>
/// <param name="Dual">The largest residual of a variable's stationarity, against its terms.</param>
/// <param name="Gap">What the residuals add to the duality gap.</param>
/// <param name="Normwise">
/// The largest residual against the size of right-hand side and solution. Meeting this alone is enough.
/// </param>
internal readonly record struct DirectionError(double Primal, double Dual, double Gap, double Normwise)
{
    /// <summary>By what factor this error exceeds the allowed one. NaN counts as infinite.</summary>
    public double Excess(DirectionError allowed)
    {
        var excess = Math.Max(Math.Max(Primal / allowed.Primal, Dual / allowed.Dual), Gap / allowed.Gap);
        return double.IsNaN(excess) ? double.PositiveInfinity : Math.Min(excess, Normwise / allowed.Normwise);
    }
}
