namespace Parley.Methods.Problem;

/// <summary>
/// Chooses units for a quadratic program: Ruiz's method brings the largest entry of each row and column of the whole KKT
/// matrix near 1. Rows and cost are normalised first, so the outcome does not depend on the units that they came in.
/// </summary>
internal sealed class Equilibration
{
    /// <summary>Each sweep halves the exponent of what is left, so six undo any practical spread.</summary>
    private const int MostSweeps = 6;

    /// <summary>A column that is all but empty must not take its variable far from the unit that its size suggests.</summary>
    private const double MostColumnFactor = 1e6;

    /// <summary>Factors are rounded to powers of two, so a smaller move is not worth a sweep.</summary>
    private const double CloseEnough = 2;

    /// <summary>
    /// The start and the regularisation suit variables between these powers of two, and others are brought to 1.
    /// </summary>
    private const double LeastExponent = -4, MostExponent = 16;

    private readonly AgentContext _context;
    private readonly LocalProblem _problem;
    private readonly MagnitudeSurvey _survey;
    private readonly double[] _jacobian;
    private readonly double[] _hessian;
    private readonly double[] _units;
    private readonly double[] _factors;
    private readonly double[] _peaks;
    private readonly InterfaceTotals _totals;
    private double _cost = 1;

    private Equilibration(AgentContext context, LocalProblem problem, MagnitudeSurvey survey, double[] units)
    {
        _survey = survey;
        _context = context;
        _problem = problem;
        _totals = new InterfaceTotals(context, problem);
        var origin = new double[problem.VariableCount];
        var weights = new double[problem.RowCount + 1];
        _jacobian = new double[problem.Functions.JacobianPattern.EntryCount];
        _hessian = new double[problem.Functions.HessianPattern.EntryCount];
        weights[^1] = 1;
        problem.Functions.WeighHessians(origin, weights, _hessian);
        problem.Functions.Differentiate(origin, weights, _jacobian);
        _units = units;
        _factors = [.. _units];
        _peaks = new double[problem.Size];
    }

    /// <summary>
    /// Surveys the problem's magnitudes and balances it. The survey seldom asks for other units to start from, so among several
    /// agents the balancing starts without waiting for it, and starts again if it must.
    /// </summary>
    public static async ValueTask<(Magnitudes Magnitudes, Scaling Scaling)> FindAsync(
        AgentContext context, LocalProblem problem, CancellationToken cancellation)
    {
        var survey = new MagnitudeSurvey(context, problem);
        Magnitudes magnitudes;
        Scaling units;
        if (context.Tree.IsSolo)
        {
            (magnitudes, units) = await survey.RunAsync(cancellation);
        }
        else
        {
            var early = new Equilibration(context, problem, survey, Vectors.Filled(problem.Size, 1));
            ((magnitudes, units), var found) = await context.Tree.TogetherAsync(
                () => survey.RunAsync(cancellation), () => early.BalanceAsync(cancellation), cancellation);
            if (found.Extremes == 0) return (magnitudes, await early.FinishAsync(found, cancellation));
        }

        var equilibration = new Equilibration(context, problem, survey, units.Factors);
        return (magnitudes, await equilibration.FinishAsync(await equilibration.BalanceAsync(cancellation), cancellation));
    }

    /// <summary>
    /// Two passes. With the rows normalised, the sweeps would bring each column's peak to 1 by ever smaller moves. An interface
    /// unknown makes all of them at once, and the private ones then follow.
    /// </summary>
    private async ValueTask<Sweep> BalanceAsync(CancellationToken cancellation)
    {
        await NormaliseAsync(cancellation);
        var sweep = await ShareAsync(SweepPrivately(), cancellation);
        foreach (var unknown in _problem.Interface) Divide(unknown, _peaks[unknown]);
        return sweep;
    }

    /// <summary>One pass, which also balances each shared variable against the private rows that it is in.</summary>
    private async ValueTask NormaliseAsync(CancellationToken cancellation)
    {
        var own = Measure();
        var variables = _problem.VariableCount;
        var (starts, indices) = _problem.Functions.JacobianPattern;
        _peaks.AsSpan(0, variables).Clear();
        for (int row = 0, unknown = variables; row < _problem.RowCount; row++, unknown++)
        {
            if (_problem.InterfaceEntry[unknown] >= 0 || _peaks[unknown] == 0) continue;
            _factors[unknown] = Scaling.PowerOfTwoNear(1 / _peaks[unknown]);
            for (var entry = starts[row]; entry < starts[row + 1] && !_context.Tree.IsSolo; entry++)
                Note(unknown, indices[entry], _jacobian[entry]);
        }

        _cost = (await ShareAsync(own, cancellation)).CostFactor;
        foreach (var unknown in _problem.Interface) Divide(unknown, _peaks[unknown]);
    }

    /// <summary>The matrix is the same when all variables grow, and all rows and the cost shrink, by one factor.</summary>
    private async ValueTask<Scaling> FinishAsync(Sweep sweep, CancellationToken cancellation)
    {
        var exponent = sweep.Sizes.Mean;
        var size = exponent < LeastExponent || exponent > MostExponent ? SizeEvidence.SizeOf(exponent) : 1;
        for (var unknown = 0; unknown < _factors.Length; unknown++)
            _factors[unknown] = Scaling.PowerOfTwoNear(_factors[unknown]) * (unknown < _problem.VariableCount ? size : 1 / size);
        if (size != 1) sweep = await ShareAsync(Measure(), cancellation);
        return new Scaling(_factors, _cost * sweep.CostFactor);
    }

    /// <summary>One pass completes the interface's peaks, and finds the size of the cost.</summary>
    private ValueTask<Sweep> ShareAsync(Sweep own, CancellationToken cancellation)
    {
        foreach (var unknown in _problem.Interface) _peaks[unknown] = Scaling.Roughly(_peaks[unknown]);
        return _totals.MaximiseAsync(_peaks, _context.Tree.Scalars(own), cancellation);
    }

    /// <summary>A diagonal entry has its factor twice, so on the interface the Hessian's peak counts by its root.</summary>
    private Sweep Measure()
    {
        var variables = _problem.VariableCount;
        Array.Clear(_peaks);
        var (starts, indices) = _problem.Functions.HessianPattern;
        for (var column = 0; column < variables; column++)
        {
            for (var entry = starts[column]; entry < starts[column + 1]; entry++)
                Note(indices[entry], column, _cost * _hessian[entry]);
        }

        var own = MeasureCost();
        foreach (var unknown in _problem.Interface) _peaks[unknown] = Math.Sqrt(_peaks[unknown]);
        (starts, indices) = _problem.Functions.JacobianPattern;
        for (var row = 0; row < _problem.RowCount; row++)
        {
            for (var entry = starts[row]; entry < starts[row + 1] && !_problem.Inert[variables + row]; entry++)
                Note(variables + row, indices[entry], _jacobian[entry]);
        }

        return own;
    }

    private void Note(int row, int column, double value)
    {
        if (_problem.Inert[row] || _problem.Inert[column]) return;
        var size = Math.Abs(value) * _factors[row] * _factors[column];
        _peaks[row] = double.MaxNative(_peaks[row], size);
        _peaks[column] = double.MaxNative(_peaks[column], size);
    }

    /// <summary>Called while the peaks are those of the Hessian alone.</summary>
    private Sweep MeasureCost()
    {
        var (starts, indices) = _problem.Functions.JacobianPattern;
        var costs = default(SizeEvidence);
        var sizes = default(SizeEvidence);
        var extremes = 0;
        var entry = starts[^2];
        for (var variable = 0; variable < _problem.VariableCount; variable++)
        {
            var slope = entry < starts[^1] && indices[entry] == variable ? Math.Abs(_jacobian[entry++]) : 0;
            var size = double.MaxNative(_peaks[variable], _cost * _factors[variable] * slope);
            if (_problem.Inert[variable]) continue;
            costs.Add(SizeEvidence.ExponentOf(size));
            var typical = _survey.ExponentSoFar(variable);
            sizes.Add(typical - SizeEvidence.ExponentOf(_factors[variable]));
            extremes += Math.Abs(typical) > MagnitudeSurvey.ExtremeExponent ? 1 : 0;
        }

        return new Sweep(costs, sizes, extremes);
    }

    /// <returns>The agent's part of what the last sweep has found.</returns>
    private Sweep SweepPrivately()
    {
        var sweep = Measure();
        var largestMove = double.PositiveInfinity;
        for (var count = 1; count < MostSweeps && largestMove > CloseEnough; count++)
        {
            largestMove = 1;
            for (var unknown = 0; unknown < _factors.Length; unknown++)
            {
                if (_problem.InterfaceEntry[unknown] < 0)
                    largestMove = double.MaxNative(largestMove, Divide(unknown, Math.Sqrt(_peaks[unknown])));
            }

            sweep = Measure();
        }

        return sweep;
    }

    /// <returns>The ratio by which the unknown's factor has moved.</returns>
    private double Divide(int unknown, double divisor)
    {
        if (divisor == 0) return 1;
        var before = _factors[unknown];
        var factor = before / divisor;
        if (unknown < _problem.VariableCount)
            factor = Math.Clamp(factor, _units[unknown] / MostColumnFactor, _units[unknown] * MostColumnFactor);
        _factors[unknown] = factor;
        return double.MaxNative(factor / before, before / factor);
    }

    /// <summary>The sizes of the cost's terms and of the variables, and how many of those may need other units.</summary>
    private readonly record struct Sweep(SizeEvidence Costs, SizeEvidence Sizes, double Extremes) : IReducible<Sweep>
    {
        /// <summary>What brings the geometric mean of the variables' cost coefficients to 1.</summary>
        public double CostFactor => Costs.Count == 0 ? 1 : 1 / SizeEvidence.SizeOf(Costs.Mean);

        public Sweep Combine(Sweep other) =>
            new(Costs.Combine(other.Costs), Sizes.Combine(other.Sizes), Extremes + other.Extremes);
    }
}
