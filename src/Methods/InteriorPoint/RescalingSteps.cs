namespace Parley.Methods.InteriorPoint;

/// <summary>
/// The steps of the line-search method and its elastic phases, in units that follow the iterate. A function that was steep
/// at the start may be flat later, and a variable may grow by many powers of ten; then the problem is scaled again.
/// </summary>
internal sealed class RescalingSteps(AgentContext context, LocalProblem problem, double tolerance)
{
    /// <summary>A change of units clears the filter, so it is made only once some unit is off by this factor.</summary>
    private const double FarOff = 1e3;

    /// <summary>
    /// A variable then gets its own size as its unit if it is this many times the present one, and its start too: the survey
    /// has weighed that already, and a coordinate far from 0 may still move in small steps.
    /// </summary>
    private const double Large = 30;

    /// <summary>From the problem as given to the present units, if they differ, and back.</summary>
    private (Scaling There, Scaling Back)? _change;
    private RestorationPhase? _restoration;
    private PenaltyPhase? _penalty;
    private double _sizeWhenScaled;

    public FilterSteps Steps { get; private set; } = new(new BarrierState(context, problem, tolerance));

    public RestorationPhase Restoration => _restoration ??= new RestorationPhase(Steps);

    public PenaltyPhase Penalty => _penalty ??= new PenaltyPhase(Steps);

    /// <summary>The iterate as last measured, in the units of the problem as given.</summary>
    public PrimalDualPoint Point => AsGiven(Steps.State.Point);

    /// <summary>Whether some variable has grown far beyond the largest that there was when the units were last checked.</summary>
    public bool HasOutgrown => Steps.State.Norms.LargestVariable > FarOff * Math.Max(1, _sizeWhenScaled);

    private PrimalDualPoint Converted => field ??= new PrimalDualPoint(problem);

    /// <summary>A point, or a certificate, in the units of the problem as given. It is valid until the next call.</summary>
    public PrimalDualPoint AsGiven(PrimalDualPoint point)
    {
        _change?.Back.Apply(point, Converted);
        return _change is null ? point : Converted;
    }

    /// <summary>Returns to the units of the problem as given, with no iterate.</summary>
    public void Reset()
    {
        if (_change is not null) Adopt(null);
        _sizeWhenScaled = 0;
    }

    /// <summary>Changes the units if they are far off at the iterate, which must just have been measured. Two passes.</summary>
    /// <returns>Whether it did, so that the iterate must be measured again.</returns>
    public async ValueTask<bool> TryRescaleAsync(CancellationToken cancellation)
    {
        var former = Steps;
        _sizeWhenScaled = former.State.Norms.LargestVariable;
        var wanted = await FindUnitsAsync(cancellation);
        var step = _change?.Back.Then(wanted) ?? wanted;
        var offBy = Math.Max(step.Cost, 1 / step.Cost);
        foreach (var factor in step.Factors) offBy = Math.Max(offBy, Math.Max(factor, 1 / factor));
        if (!(await context.Tree.MaxAsync(offBy, cancellation) is >= FarOff and < double.PositiveInfinity)) return false;

        former.State.RelaxRows(0);
        Adopt(wanted);
        _sizeWhenScaled = Large;
        Carry(former.State, Steps.State, step);
        Steps.Reset(former.Rule.Weight * step.Cost, former.Rule.MayBeFree);
        Steps.FadesRelaxation = former.FadesRelaxation;
        if (Steps.FadesRelaxation) Steps.State.RelaxRows(Steps.Rule.Weight);
        return true;
    }

    public void Persist(IStateArchive archive)
    {
        var isChanged = archive.Kept(_change is null ? 0 : 1) == 1;
        double[] factors = isChanged ? [.. _change?.There.Factors ?? new double[problem.Size]] : [];
        archive.Keep(factors);
        var stored = isChanged ? new Scaling(factors, archive.Kept(_change?.There.Cost ?? 1)) : null;
        if (stored?.Cost != _change?.There.Cost || !factors.SequenceEqual(_change?.There.Factors ?? [])) Adopt(stored);
        archive.Keep(ref _sizeWhenScaled);
        Steps.Persist(archive);
    }

    private static void Carry(BarrierState from, BarrierState to, Scaling step)
    {
        var variables = from.Problem.VariableCount;
        to.Optimality = from.Optimality;
        step.Apply(from.Iterate.Primal, variables).CopyTo(to.Iterate.Primal, 0);
        step.Apply(from.Point, to.Point);
        to.Point.RowMultipliers.CopyTo(to.Iterate.RowMultipliers, 0);
        for (var bound = 0; bound < from.Bounds.Count; bound++)
        {
            var unknown = from.Bounds.Unknowns[bound];
            var factor = unknown < variables ? 1 / step.Factors[unknown] : step.Factors[unknown];
            to.Iterate.Slacks[bound] = from.Iterate.Slacks[bound] * factor;
            to.Iterate.BoundMultipliers[bound] = from.Iterate.BoundMultipliers[bound] * step.Cost / factor;
        }
    }

    private async ValueTask<Scaling> FindUnitsAsync(CancellationToken cancellation)
    {
        var values = Point.Values;
        var units = Vectors.Filled(problem.Size, 1);
        for (var variable = 0; variable < values.Length; variable++)
        {
            var size = problem.Inert[variable] ? 0 : Math.Abs(values[variable]);
            var present = _change?.There.Factors[variable] ?? 1;
            var isOff = size > Large * Math.Max(present, Math.Abs(problem.Start[variable])) || size < present / Large;
            units[variable] = !isOff ? present : size > Large ? Scaling.PowerOfTwoNear(size) : 1;
        }

        var sized = new Scaling(units, 1);
        var point = sized.Apply(values, values.Length);
        return sized.Then((await GradientScaling.FindAsync(context, problem.Scaled(sized), point, cancellation)).Scaling);
    }

    private void Adopt(Scaling? change)
    {
        _change = change is null ? null : (change, change.Inverse());
        _restoration = null;
        _penalty = null;
        Steps = new FilterSteps(new BarrierState(context, change is null ? problem : problem.Scaled(change), tolerance));
    }
}
