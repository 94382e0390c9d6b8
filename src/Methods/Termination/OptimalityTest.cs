using System.Runtime.CompilerServices;

namespace Parley.Methods.Termination;

/// <summary>
/// What optimal means, for every method; docs/methods.md gives the formulas. Every ratio is between two quantities of one unit,
/// so none depends on the units. Where the terms at the point vanish, the problem's <see cref="Magnitudes"/> stand in.
/// </summary>
internal sealed class OptimalityTest(AgentContext context, LocalProblem problem, double tolerance)
    : InterfaceNorm<OptimalityTest.Entry, OptimalityTest.Norms>(context.Plan), IReduction<Optimality>
{
    /// <summary>The share of its floor by which a method may relax a row.</summary>
    public const double Relaxation = 1e-9;

    /// <summary>A distance under this share of its terms is rounding error, and adds nothing to the gap.</summary>
    private const double Rounding = 1e-15;

    /// <summary>
    /// A point that has run far off must not hide a violation in its own terms. They count up to this many typical sizes,
    /// and beyond that only with the share that a solve can be expected to reach.
    /// </summary>
    private const double LargestTerms = 100, ReachableAccuracy = 1e-11;

    /// <summary>The shares of a term of the cost that stand in for an objective near 0: for slopes, and for the gap.</summary>
    private const double DualFloorShare = 1e-2, GapFloorShare = 1e-5;

    /// <summary>
    /// A limit that is this many sizes of its unknown away counts as that far, so a loose one is as good as none.
    /// </summary>
    private const double FarLimit = 1e3;

    /// <summary>
    /// A curved row's floor follows its slopes down once they are this many times smaller, as no accident makes them.
    /// </summary>
    private const double SlopeMargin = 8;

    /// <summary>
    /// A violation of this many tolerances of its terms and of the user's unit is removed, down to this share of its floor.
    /// </summary>
    private const double VisibleViolation = 30, RemovableViolation = 1e-14;

    /// <summary>
    /// A tolerance looser than this counts by its square there. It is meant for the cost, and should not hide rows that conflict.
    /// </summary>
    private const double Tight = 1e-8;

    /// <summary>This many typical sizes out, rounding could hide the slope of a ray, so none is forgiven.</summary>
    private const double RunAway = 1e6;

    /// <summary>Where the rows' rounding, at their multipliers, is this share of the cost, a small gap proves nothing.</summary>
    private const double LargestNoise = 1e-2, UnitRoundoff = 1e-16;

    private readonly Magnitudes _sizes = problem.Magnitudes;
    private readonly double[] _reaches = new double[problem.VariableCount];
    private readonly double _visibleViolation =
        VisibleViolation * Math.Clamp(tolerance * tolerance, Math.Min(Tight, tolerance), 1);
    private readonly double _farShare = Math.Min(1, ReachableAccuracy / tolerance);

    /// <summary>For each unknown, what its residual is held against as far as this agent knows, in scaled units.</summary>
    public double[] ResidualScales { get; } = new double[problem.Size];

    /// <summary>Without a cost its unit is arbitrary, and that of the scaled problem serves.</summary>
    private double CostSize => double.IsFinite(_sizes.Cost) ? _sizes.Cost : 1;

    /// <summary>The agent's part of the test. The evaluation must be at this point and these multipliers.</summary>
    public IReduction<Optimality> At(PrimalDualPoint point, Evaluation evaluation)
    {
        var norms = new Norms { Cost = evaluation.Cost };
        for (var variable = 0; variable < problem.VariableCount; variable++) AddVariable(ref norms, variable, point, evaluation);
        for (var row = 0; row < problem.RowCount; row++) AddRow(ref norms, row, point.RowMultipliers[row], evaluation);

        // A cost that was steep at the start may be far flatter here.
        if (_sizes.AreMeasured && problem.Traits.CostDegree == Degree.Nonlinear) norms.CostTerms = evaluation.CostTerms(_reaches);
        Norm = norms;
        return this;
    }

    Optimality IReduction<Optimality>.Complete()
    {
        var size = Norm.CostTerms.Count > 0 ? Math.Min(_sizes.Cost, SizeEvidence.SizeOf(Norm.CostTerms.Mean)) : CostSize;
        var hasSize = _sizes.AreMeasured && (Norm.CostTerms.Count > 0 || double.IsFinite(_sizes.Cost));
        var gapScale = Math.Max(Math.Abs(Norm.Cost), hasSize ? GapFloorShare * size : size);
        var dualScale = Math.Max(Math.Abs(Norm.Cost), hasSize ? DualFloorShare * size : size);
        var eachSlope = problem.Traits.IsQuadratic ? Norm.Dual : Math.Min(Norm.Dual, Norm.Cancelled);
        var dual = Math.Max(Math.Min(Norm.Uncancelled, Norm.Gain / dualScale), eachSlope);
        var gap = (Norm.Gap + Math.Max(0, Norm.NearGap)) / gapScale;
        var noise = UnitRoundoff * Norm.Sensitivity / dualScale;
        var residuals = new Residuals(Norm.Primal, dual, noise > LargestNoise ? Math.Max(gap, noise) : gap);
        var isMet = residuals.Worst <= tolerance && double.IsFinite(Norm.Cost);
        var unit = problem.Scaling.Cost;
        return new(residuals, Norm.Cost / unit, gapScale, dualScale / unit, Norm.Sensitivity / unit, Norm.Dual, isMet)
        {
            Roughness = _sizes.AreMeasured ? Norm.Violation / _visibleViolation : 0,
        };
    }

    protected override void Measure(in Entry entry, ref Norms norms)
    {
        if (double.IsNaN(entry.Lower)) AddStationarity(ref norms, entry);
        else AddLimits(ref norms, entry);
    }

    private void AddVariable(ref Norms norms, int variable, PrimalDualPoint point, Evaluation evaluation)
    {
        var value = point.Values[variable];
        var multiplier = point.BoundMultipliers[variable];
        var isInert = problem.Inert[variable];
        var reach = _sizes.Reach(variable, value);
        _reaches[variable] = isInert ? 0 : reach;
        if (problem.Owned[variable])
        {
            var size = double.MaxNative(Math.Abs(value), _sizes.Floors[variable]);
            var unit = double.MinNative(problem.Scaling.Factors[variable], 1 / Math.Abs(value));
            AddLimits(ref norms, new(value, size, -multiplier, problem.Lower[variable], problem.Upper[variable], reach, unit));
        }

        var residual = isInert ? 0 : evaluation.Gradient[variable] - multiplier;
        var terms = double.MaxNative(evaluation.Terms[variable], Math.Abs(multiplier));
        ResidualScales[variable] = double.MaxNative(terms, CostSize / reach);
        var isNear = !_sizes.AreMeasured || reach <= RunAway * _sizes.Typical[variable];
        var own = new Entry(residual, terms, value, double.NaN, double.NaN, reach, isNear ? 1 : 0);
        if (problem.InterfaceEntry[variable] is >= 0 and var shared) Own[shared] = own;
        else AddStationarity(ref norms, own);
    }

    private void AddRow(ref Norms norms, int row, double multiplier, Evaluation evaluation)
    {
        var unknown = problem.VariableCount + row;
        var scale = evaluation.Terms[unknown];
        var floor = _sizes.Floors[unknown];

        // A row that was steep at the start may be far flatter here.
        if (scale < floor && _sizes.AreMeasured && problem.Functions.DegreeOf(row) == Degree.Nonlinear)
            floor = Math.Clamp(SlopeMargin * evaluation.LargestChange(row, _reaches), double.Epsilon, floor);
        scale = double.MaxNative(scale, floor);
        ResidualScales[unknown] = scale;
        var own = new Entry(
            evaluation.Values[row], scale, multiplier, problem.Lower[unknown], problem.Upper[unknown], _sizes.Typical[unknown],
            1 / double.MaxNative(problem.Scaling.Factors[unknown], evaluation.Terms[unknown]));
        if (problem.InterfaceEntry[unknown] is >= 0 and var shared) Own[shared] = own;
        else AddLimits(ref norms, own);
    }

    /// <summary>
    /// A slope whose terms cancel to the tolerance is 0 for data that differ by that much. Any other is weighed by how far its
    /// variable may move. In a quadratic program the gap is the distance to the dual objective, so slopes count there too.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddStationarity(ref Norms norms, in Entry entry)
    {
        var slope = Math.Abs(entry.Total);
        if (slope == 0) return;
        var share = slope / entry.Scale;
        norms.Dual = Math.Max(norms.Dual, double.MinNative(share, slope * entry.Reach / CostSize));
        if (share <= tolerance) norms.Cancelled = double.MaxNative(norms.Cancelled, share);
        else AddGain(ref norms, slope * entry.Reach, share);
        if (!problem.Traits.IsQuadratic) return;
        norms.Gap += Product(slope, entry.Factor * Rounding * entry.Scale / Evaluation.HiddenTermWeight, entry.Weight);
    }

    /// <summary>A row or a bound: how far it is violated, and how far from the limit that its multiplier presses on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddLimits(ref Norms norms, in Entry entry)
    {
        if (!(entry.Total >= entry.Lower && entry.Total <= entry.Upper))
        {
            var violation = Math.Max(entry.Lower - entry.Total, entry.Total - entry.Upper);
            var broken = Math.Abs(entry.Total < entry.Lower ? entry.Lower : entry.Upper);
            var largest = _sizes.AreMeasured ? Math.Max(LargestTerms * entry.Reach, _farShare * entry.Scale) : entry.Scale;
            norms.Primal = Math.Max(norms.Primal, violation / Math.Max(broken, Math.Min(entry.Scale, largest)));
            if (violation > RemovableViolation * entry.Scale)
                norms.Violation = Math.Max(norms.Violation, violation * entry.Factor);
        }

        if (entry.Weight != 0) AddComplementarity(ref norms, entry);
    }

    /// <summary>
    /// Relaxed rows that leave no strict interior have large multipliers that cancel. So the rows that are within their
    /// relaxation of a limit count by their signed sum, which is what they add to the duality gap.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddComplementarity(ref Norms norms, in Entry entry)
    {
        var price = Math.Abs(entry.Weight);
        var distance = entry.Weight > 0 ? entry.Upper - entry.Total : entry.Total - entry.Lower;
        var opposite = entry.Weight > 0 ? entry.Total - entry.Lower : entry.Upper - entry.Total;
        var size = double.MaxNative(entry.Scale, entry.Reach);
        norms.Sensitivity += price * entry.Scale;
        var product = Product(distance, Rounding * entry.Scale, price);
        if (double.IsPositiveInfinity(distance)) AddGain(ref norms, price * size, 1);
        else if (distance > FarLimit * size && distance > opposite) norms.Gap += price * FarLimit * size;
        else if (problem.Traits.IsQuadratic || Math.Abs(distance) > 2 * Relaxation * entry.Scale) norms.Gap += product;
        else if (entry.Lower < entry.Upper) norms.NearGap += Math.CopySign(product, distance);
    }

    private static void AddGain(ref Norms norms, double gain, double share)
    {
        norms.Gain += gain;
        norms.Uncancelled = Math.Max(norms.Uncancelled, share);
    }

    private static double Product(double distance, double forgiven, double weight) =>
        double.MaxNative(Math.Abs(distance) - forgiven, 0) * Math.Abs(weight);

    /// <summary>
    /// A row or a bound, whose factor is the inverse of its terms or of the user's unit, whichever is larger; or with NaN limits
    /// a variable's stationarity, whose factor is 0 if its rounding counts.
    /// </summary>
    internal readonly record struct Entry(
        double Total, double Scale, double Weight, double Lower, double Upper, double Reach, double Factor) : IReducible<Entry>
    {
        public Entry Combine(Entry other) =>
            new(Total + other.Total, Math.Max(Scale, other.Scale), Weight, Lower, Upper, Reach, Math.Min(Factor, other.Factor));
    }

    /// <summary>
    /// The gain is what slopes that do not cancel could still take off the cost; the next is the largest such share.
    /// </summary>
    internal record struct Norms(
        double Cost, double Gap, double NearGap, double Primal, double Dual, double Gain, double Cancelled,
        double Uncancelled, double Sensitivity, double Violation, SizeEvidence CostTerms)
        : IReducible<Norms>
    {
        public readonly Norms Combine(Norms other) => new(
            Cost + other.Cost, Gap + other.Gap, NearGap + other.NearGap,
            Math.Max(Primal, other.Primal), Math.Max(Dual, other.Dual), Gain + other.Gain,
            Math.Max(Cancelled, other.Cancelled), Math.Max(Uncancelled, other.Uncancelled), Sensitivity + other.Sensitivity,
            Math.Max(Violation, other.Violation), CostTerms.Combine(other.CostTerms));
    }
}
