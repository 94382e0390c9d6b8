namespace Parley.Methods.Problem;

/// <summary>
/// Finds a problem's <see cref="Magnitudes"/> from its <see cref="SizeClues"/>. A slope carries a size from a variable to a row
/// and back, and each quantity gets the geometric mean of what reaches it. Every row on the way may put a size off by a factor,
/// and along a chain those factors multiply. So a size is trusted only near the data that it came from.
/// </summary>
internal sealed class MagnitudeSurvey(AgentContext context, LocalProblem problem)
{
    /// <summary>
    /// A pass carries sizes one agent further, and a sweep within an agent. Both end once nothing new is reached.
    /// </summary>
    private const int MostPasses = 40, MostSweeps = 8;

    /// <summary>
    /// The most rows that a trusted size has crossed. Beyond them a variable takes its size from the cost. Failing that, a size
    /// from afar counts only if it is under the user's unit: one too small can stall a solve, but never pass a false optimum.
    /// </summary>
    private const int Near = 4;

    /// <summary>Marks a last resort on the interface, where it counts only if no holder has trusted evidence.</summary>
    private const double Doubtful = Near + 0.5;

    /// <summary>The cost's size is at most this power of two above that of its terms nearest to the data.</summary>
    private const double CostMargin = 4;

    /// <summary>
    /// A floor is this share of the least evidence, so that a big-M term or a loose bound hides nothing. Evidence that is
    /// more than the second power of two under the mean is noise.
    /// </summary>
    private const double FloorShare = 1.0 / 16, NoiseExponent = -10;

    /// <summary>The user's unit for a variable is kept unless all evidence is small, or beyond this power of two.</summary>
    private const double LargeExponent = 7;

    /// <summary>
    /// Equilibration evens out a quadratic program better than these sizes do, unless they are beyond this power.
    /// </summary>
    public const double ExtremeExponent = 40;

    private readonly SizeClues _clues = new(problem);
    private readonly InterfaceValues<Carried> _shared = new(context.Plan);
    private readonly SizeEvidence[] _evidence = new SizeEvidence[problem.Size];
    private readonly SizeEvidence[] _lastResort = new SizeEvidence[problem.VariableCount];
    private readonly double[] _exponents = new double[problem.Size];

    /// <summary>For each unknown, the fewest rows between it and the data; infinite while it has no size.</summary>
    private readonly double[] _distances = new double[problem.Size];

    /// <returns>The magnitudes, and units for the variables that bring them near 1 where they are far from it.</returns>
    public async ValueTask<(Magnitudes Magnitudes, Scaling Units)> RunAsync(CancellationToken cancellation)
    {
        for (var unknown = 0; unknown < problem.Size; unknown++)
        {
            _exponents[unknown] = _clues.Direct[unknown].Mean;
            _distances[unknown] = _clues.Direct[unknown].Count > 0 ? 0 : double.PositiveInfinity;
        }

        var cost = double.NaN;
        for (var pass = 0; pass < MostPasses; pass++)
        {
            var round = await ShareAsync(Spread(cost, goesFar: pass > 1), cancellation);
            for (var unknown = 0; unknown < problem.Size; unknown++) _exponents[unknown] = _evidence[unknown].Mean;
            cost = double.MinNumber(round.Cost.Mean, round.NearestCost.Mean + (round.Cost.Count > 0 ? CostMargin : 0));
            if (pass > 0 && (round.Unreached == 0 || (pass > 1 && round.Reached == 0))) break;
        }

        return Conclude(cost);
    }

    /// <summary>That of an unknown's typical size, by the passes that have been made.</summary>
    public double ExponentSoFar(int unknown) =>
        double.IsNaN(_exponents[unknown]) || Excess(unknown) > 0 ? 0 : _exponents[unknown];

    private async ValueTask<Round> ShareAsync(Round own, CancellationToken cancellation)
    {
        foreach (var unknown in problem.Interface)
        {
            var hasEvidence = _evidence[unknown].Count > 0;
            var lastResort = unknown < problem.VariableCount ? _lastResort[unknown] : default;
            _shared.Own[problem.InterfaceEntry[unknown]] = hasEvidence ? new(_evidence[unknown], _distances[unknown])
                : new(lastResort, lastResort.Count > 0 ? Doubtful : double.PositiveInfinity);
        }

        var (shared, round) = await context.Tree.AllReduceAsync(_shared, context.Tree.Scalars(own), cancellation);
        foreach (var unknown in problem.Interface)
        {
            (_evidence[unknown], var distance) = shared[problem.InterfaceEntry[unknown]];
            _distances[unknown] = distance == Doubtful ? 1 : distance;
        }

        return round;
    }

    /// <summary>Gathers the agent's evidence: from the rows, then from the cost, and last from afar.</summary>
    private Round Spread(double cost, bool goesFar)
    {
        var before = Unreached();
        var left = Sweep(goesFar: false);
        if (left > 0 && SizeByCost(cost)) left = Sweep(goesFar: false);
        if (goesFar) left = Sweep(goesFar: true);
        return MeasureCost() with { Reached = before - left, Unreached = left };
    }

    /// <returns>How many unknowns are left without a size.</returns>
    private int Sweep(bool goesFar)
    {
        var left = int.MaxValue;
        for (int sweep = 0, last = -1; sweep < MostSweeps && left != last && left > 0; sweep++)
        {
            _clues.Direct.CopyTo(_evidence, 0);
            _clues.SmallStarts.CopyTo(_lastResort, 0);
            for (var step = 0; step < problem.RowCount; step++)
                SpreadAlong(sweep % 2 == 0 ? step : problem.RowCount - 1 - step, goesFar);
            last = left;
            left = Unreached();
        }

        for (var variable = 0; variable < problem.VariableCount; variable++)
        {
            if (problem.InterfaceEntry[variable] >= 0 || _evidence[variable].Count > 0 || _lastResort[variable].Count == 0)
                continue;
            _evidence[variable] = _lastResort[variable];
            _exponents[variable] = _lastResort[variable].Mean;
            _distances[variable] = Math.Min(_distances[variable], 1);
        }

        return Unreached();
    }

    /// <summary>A variable that no row reaches takes the size at which it matters to the cost.</summary>
    /// <returns>Whether any did.</returns>
    private bool SizeByCost(double cost)
    {
        var hasSized = false;
        for (var variable = 0; variable < problem.VariableCount; variable++)
        {
            if (!double.IsNaN(_exponents[variable]) || problem.Inert[variable]) continue;
            _exponents[variable] = _clues.SizeFromCost(variable, cost);
            if (double.IsNaN(_exponents[variable])) continue;
            _clues.Direct[variable].Add(_exponents[variable]);
            _distances[variable] = 0;
            hasSized = true;
        }

        return hasSized;
    }

    private void SpreadAlong(int row, bool goesFar)
    {
        var (starts, indices) = problem.Functions.JacobianPattern;
        var slopes = _clues.Slopes;
        var unknown = problem.VariableCount + row;
        var distance = _distances[unknown];
        for (var entry = starts[row]; entry < starts[row + 1]; entry++)
            distance = double.IsNaN(slopes[entry]) ? distance : double.MinNative(distance, _distances[indices[entry]]);
        _distances[unknown] = distance;

        ref var own = ref _evidence[unknown];
        var varying = default(SizeEvidence);
        for (var entry = starts[row]; entry < starts[row + 1]; entry++)
        {
            if (_distances[indices[entry]] <= Near || distance > Near)
                (_clues.Varies[entry] ? ref varying : ref own).Add(_exponents[indices[entry]] + slopes[entry]);
        }

        var isDoubtful = own.Count == 0 && varying.Count > 0;
        if (isDoubtful) own = varying;
        if (problem.InterfaceEntry[unknown] < 0 || double.IsNaN(_exponents[unknown])) _exponents[unknown] = own.Mean;
        if (isDoubtful || double.IsNaN(_exponents[unknown]) || (distance >= Near && !goesFar)) return;
        for (var entry = starts[row]; entry < starts[row + 1]; entry++)
        {
            var variable = indices[entry];
            var exponent = _exponents[unknown] - slopes[entry];
            if (double.IsNaN(exponent) || (distance >= Near && _distances[variable] <= Near)) continue;
            (_clues.Varies[entry] ? ref _lastResort[variable] : ref _evidence[variable]).Add(exponent);
            if (_clues.Varies[entry]) continue;
            if (double.IsNaN(_exponents[variable])) _exponents[variable] = exponent;
            _distances[variable] = double.MinNative(_distances[variable], distance + 1);
        }
    }

    private Round MeasureCost()
    {
        var nearest = double.PositiveInfinity;
        var evaluation = _clues.Evaluation;
        foreach (var variable in problem.Functions.JacobianPattern.Line(problem.RowCount))
        {
            if (!double.IsNaN(_clues.SizeFromCost(variable, 0))) nearest = double.MinNative(nearest, _distances[variable]);
        }

        return new Round(evaluation.CostTerms(SizesWithin(Near)), evaluation.CostTerms(SizesWithin(nearest)), nearest, 0, 0);
    }

    /// <summary>The sizes of the variables that are no further from the data than this, and 0 for the others.</summary>
    private double[] SizesWithin(double distance)
    {
        var sizes = new double[problem.VariableCount];
        for (var variable = 0; variable < sizes.Length; variable++)
        {
            if (!double.IsNaN(_exponents[variable]) && _distances[variable] <= distance)
                sizes[variable] = SizeEvidence.SizeOf(_exponents[variable] - Excess(variable));
        }

        return sizes;
    }

    /// <summary>By what power of two a size from afar exceeds the user's unit.</summary>
    private double Excess(int unknown) => _distances[unknown] > Near ? Math.Max(0, _exponents[unknown]) : 0;

    private int Unreached()
    {
        var count = 0;
        for (var unknown = 0; unknown < problem.Size; unknown++)
            count += double.IsNaN(_exponents[unknown]) && !problem.Inert[unknown] ? 1 : 0;
        return count;
    }

    /// <summary>Where the data give no size at all, any unit is as good as another, and the user's is kept.</summary>
    private (Magnitudes, Scaling) Conclude(double cost)
    {
        var typical = Vectors.Filled(problem.Size, 1);
        var floors = Vectors.Filled(problem.Size, FloorShare);
        var units = Vectors.Filled(problem.Size, 1);
        for (var unknown = 0; unknown < problem.Size; unknown++)
        {
            var evidence = _evidence[unknown];
            if (evidence.Count == 0 || Excess(unknown) > 0) continue;
            typical[unknown] = SizeEvidence.SizeOf(evidence.Mean);
            floors[unknown] = FloorShare * SizeEvidence.SizeOf(Math.Max(evidence.Least, evidence.Mean + NoiseExponent));
            var isFar = problem.Traits.IsQuadratic
                ? evidence.Most < -ExtremeExponent || evidence.Least > ExtremeExponent
                : evidence.Most < SizeClues.SmallExponent || evidence.Least > LargeExponent;
            if (unknown < problem.VariableCount && isFar) units[unknown] = typical[unknown];
        }

        var size = double.IsNaN(cost) ? double.PositiveInfinity : SizeEvidence.SizeOf(cost);
        return (new Magnitudes(typical, floors, size, AreMeasured: true), new Scaling(units, 1));
    }

    /// <summary>Evidence, and how far it has come. That of a better kind puts the other aside.</summary>
    private readonly record struct Carried(SizeEvidence Evidence, double Distance) : IReducible<Carried>
    {
        private int Kind => Distance.CompareTo(Doubtful);

        public Carried Combine(Carried other) => Kind == other.Kind
            ? new(Evidence.Combine(other.Evidence), Math.Min(Distance, other.Distance))
            : Kind < other.Kind ? this : other;
    }

    /// <summary>
    /// The cost's trusted terms; those nearest to the data, with their distance; and counts of the unknowns that have just got a
    /// size and that still have none.
    /// </summary>
    private readonly record struct Round(
        SizeEvidence Cost, SizeEvidence NearestCost, double Distance, double Reached, double Unreached) : IReducible<Round>
    {
        public Round Combine(Round other)
        {
            var nearer = Distance < other.Distance ? this : other;
            var nearest = Distance == other.Distance ? NearestCost.Combine(other.NearestCost) : nearer.NearestCost;
            return new(Cost.Combine(other.Cost), nearest, nearer.Distance, Reached + other.Reached, Unreached + other.Unreached);
        }
    }
}
