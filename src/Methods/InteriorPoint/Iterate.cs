namespace Parley.Methods.InteriorPoint;

/// <summary>The state of a primal-dual interior-point method in one agent, or a direction in that state.</summary>
internal sealed class Iterate(LocalProblem problem, BoundList bounds)
{
    /// <summary>
    /// For each unknown, the variable x or the value s that the row is to have. For an equality s is its limit; for a
    /// coupling row that another agent owns it is 0.
    /// </summary>
    public double[] Primal { get; } = new double[problem.Size];

    /// <summary>y.</summary>
    public double[] RowMultipliers { get; } = new double[problem.RowCount];

    /// <summary>For each bound, its slack t. It is kept apart from the distance, which loses digits near a large limit.</summary>
    public double[] Slacks { get; } = new double[bounds.Count];

    /// <summary>For each bound, its multiplier z.</summary>
    public double[] BoundMultipliers { get; } = new double[bounds.Count];

    public Span<double> Variables => Primal.AsSpan(0, problem.VariableCount);

    /// <summary>The agent's sum of slack times multiplier.</summary>
    public double Complementarity() => Vectors.Dot(Slacks, BoundMultipliers);

    /// <summary>How far this agent can go along a direction; infinite where nothing blocks.</summary>
    public StepLengths LongestSteps(Iterate direction) => LongestSteps(direction, ..);

    /// <summary>The same for some of the bounds.</summary>
    public StepLengths LongestSteps(Iterate direction, Range some) => new(
        Vectors.LongestStep(Slacks.AsSpan(some), direction.Slacks.AsSpan(some)),
        Vectors.LongestStep(BoundMultipliers.AsSpan(some), direction.BoundMultipliers.AsSpan(some)));

    /// <summary>Sets the variables, and each row's s to its value there, as far as its limits allow.</summary>
    public void Place(ReadOnlySpan<double> variables, ReadOnlySpan<double> rowValues)
    {
        variables.CopyTo(Primal);
        for (var row = 0; row < problem.RowCount; row++)
        {
            var unknown = problem.VariableCount + row;
            Primal[unknown] = problem.Owned[unknown] && !problem.Inert[unknown] ? problem.Clamp(unknown, rowValues[row]) : 0;
        }
    }

    public void AdvancePrimal(Iterate direction, double step)
    {
        Vectors.AddScaled(Primal, step, direction.Primal);
        Vectors.AddScaled(Slacks, step, direction.Slacks);
    }

    public void AdvanceDual(Iterate direction, double rowStep, double boundStep)
    {
        Vectors.AddScaled(RowMultipliers, rowStep, direction.RowMultipliers);
        Vectors.AddScaled(BoundMultipliers, boundStep, direction.BoundMultipliers);
    }

    /// <summary>Moves the multipliers of rows and bounds alike.</summary>
    public void Advance(Iterate direction, double primalStep, double dualStep)
    {
        AdvancePrimal(direction, primalStep);
        AdvanceDual(direction, dualStep, dualStep);
    }

    /// <summary>The same in one block.</summary>
    public void Advance(in Block block, Iterate direction, StepLengths steps)
    {
        var some = block.Bounds;
        Vectors.AddScaled(Primal.AsSpan(block.Unknowns), steps.Primal, direction.Primal.AsSpan(block.Unknowns));
        Vectors.AddScaled(Slacks.AsSpan(some), steps.Primal, direction.Slacks.AsSpan(some));
        Vectors.AddScaled(BoundMultipliers.AsSpan(some), steps.Dual, direction.BoundMultipliers.AsSpan(some));
        if (block.Rows is { } rows)
            Vectors.AddScaled(RowMultipliers.AsSpan(rows), steps.Dual, direction.RowMultipliers.AsSpan(rows));
    }

    public void CopyTo(Iterate other)
    {
        Primal.CopyTo(other.Primal, 0);
        RowMultipliers.CopyTo(other.RowMultipliers, 0);
        Slacks.CopyTo(other.Slacks, 0);
        BoundMultipliers.CopyTo(other.BoundMultipliers, 0);
    }

    /// <summary>Gives the point without its slacks, with one net multiplier for each variable's bounds.</summary>
    public void CopyTo(PrimalDualPoint point)
    {
        Variables.CopyTo(point.Values);
        RowMultipliers.CopyTo(point.RowMultipliers, 0);
        Array.Clear(point.BoundMultipliers);
        for (var bound = 0; bound < bounds.Count && bounds.Unknowns[bound] < problem.VariableCount; bound++)
            point.BoundMultipliers[bounds.Unknowns[bound]] += bounds.Signs[bound] * BoundMultipliers[bound];
    }

    public void Persist(IStateArchive archive)
    {
        archive.Keep(Primal);
        archive.Keep(RowMultipliers);
        archive.Keep(Slacks);
        archive.Keep(BoundMultipliers);
    }
}
