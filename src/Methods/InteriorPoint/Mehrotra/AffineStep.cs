namespace Parley.Methods.InteriorPoint;

/// <summary>The complementarity along a direction, Σ (t + α·dt)(z + β·dz), and the longest steps α and β.</summary>
internal readonly record struct StepProfile(
    double Products, double SlackSlope, double MultiplierSlope, double SecondOrder, double BoundCount, StepLengths Longest)
    : IReducible<StepProfile>
{
    public static StepProfile Of(Iterate iterate, Iterate direction, Range bounds)
    {
        var slacks = iterate.Slacks.AsSpan(bounds);
        var multipliers = iterate.BoundMultipliers.AsSpan(bounds);
        var slackChanges = direction.Slacks.AsSpan(bounds);
        var multiplierChanges = direction.BoundMultipliers.AsSpan(bounds);
        return new(
            Vectors.Dot(slacks, multipliers), Vectors.Dot(slackChanges, multipliers), Vectors.Dot(slacks, multiplierChanges),
            Vectors.Dot(slackChanges, multiplierChanges), slacks.Length, iterate.LongestSteps(direction, bounds));
    }

    /// <summary>The share of the complementarity that these steps would leave.</summary>
    public double ShareLeft(StepLengths steps) => 1 + (
        ((steps.Primal * SlackSlope) + (steps.Dual * MultiplierSlope) + (steps.Primal * steps.Dual * SecondOrder)) / Products);

    public StepProfile Combine(StepProfile other) => new(
        Products + other.Products, SlackSlope + other.SlackSlope, MultiplierSlope + other.MultiplierSlope,
        SecondOrder + other.SecondOrder, BoundCount + other.BoundCount, Longest.Combine(other.Longest));
}

/// <summary>Mehrotra's centring: the more the predictor gains, the less the corrector centres.</summary>
/// <param name="Steps">The predictor's steps to the boundary.</param>
/// <param name="Centre">σμ: the product of slack and multiplier that the corrector aims at.</param>
/// <param name="Centring">σ.</param>
internal readonly record struct AffineStep(StepLengths Steps, double Centre, double Centring)
{
    /// <summary>A gap under this share of the tolerance is of no use, and only spoils the matrix.</summary>
    private const double UsefulGapShare = 0.01;

    /// <summary>The range of the share to which the gap falls even then, for the sake of the residuals that are left.</summary>
    private const double LeastFall = 0.3, MostFall = 1e-3;

    /// <summary>The share of the tolerance that those residuals are to reach.</summary>
    private const double ResidualShare = 0.02;

    /// <summary>The range of the share of the way to the boundary that a step leaves.</summary>
    private const double LeastMargin = 1e-4, MostMargin = 1e-2;

    /// <summary>The further the gap is to fall, the nearer a step may go to the boundary.</summary>
    public double FractionToBoundary => FractionWithin(MostMargin);

    public double FractionWithin(double mostMargin) => 1 - Math.Clamp(Centring, LeastMargin, mostMargin);

    /// <summary>
    /// σ is the cube of the share of the complementarity that the predictor would leave, or this least one. Where centrality
    /// correctors follow, it may be bold and take the fifth power.
    /// </summary>
    public static AffineStep Of(StepProfile predictor, InteriorState state, double leastCentring = 0, bool isBold = false)
    {
        if (predictor.BoundCount == 0) return default;
        var steps = predictor.Longest.Shortened(1).SuitedTo(state.Problem.Traits);
        var left = predictor.ShareLeft(steps);
        var fall = FallFor(state.Optimality.Residuals, state.Tolerance);
        var enough = Math.Min(UsefulGapShare * state.Tolerance * state.Optimality.GapScale, fall * predictor.Products);
        var centring = Math.Clamp(left * left * left * (isBold ? left * left : 1), leastCentring, 1);
        var centre = Math.Max(centring * predictor.Products, enough) / predictor.BoundCount;
        return new AffineStep(steps, centre, centre * predictor.BoundCount / Math.Max(predictor.Products, double.Epsilon));
    }

    /// <summary>
    /// Without a strict interior some slacks go with the residuals, and their multipliers are μ over them. So μ must fall as
    /// the residuals do, or the multipliers grow, and the shifts turn that into an error that refinement cannot remove.
    /// Large residuals beside such a gap come from a warm start, which gains most from the full step that a mild fall allows.
    /// </summary>
    private static double FallFor(Residuals residuals, double tolerance)
    {
        var worst = Math.Max(residuals.Primal, residuals.Dual);
        return worst * worst > tolerance ? LeastFall : Math.Clamp(ResidualShare * tolerance / worst, MostFall, LeastFall);
    }
}
