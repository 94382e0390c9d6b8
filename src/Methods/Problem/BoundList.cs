namespace Parley.Methods.Problem;

/// <summary>The finite limits that this agent puts a barrier on. Bound b says: sign · (unknown − limit) ≥ 0.</summary>
internal sealed class BoundList
{
    public BoundList(LocalProblem problem)
    {
        var count = 0;
        for (var unknown = 0; unknown < problem.Size; unknown++)
            count += (IsBound(unknown, 1) ? 1 : 0) + (IsBound(unknown, -1) ? 1 : 0);
        Unknowns = new int[count];
        Signs = new double[count];
        Limits = new double[count];
        OneSided = new double[count];
        for (int unknown = 0, bound = 0; unknown < problem.Size; unknown++)
        {
            for (var sign = 1; sign >= -1; sign -= 2)
            {
                if (!IsBound(unknown, sign)) continue;
                Unknowns[bound] = unknown;
                Signs[bound] = sign;
                Limits[bound] = problem.Limit(unknown, sign);
                OneSided[bound++] = IsBound(unknown, -sign) ? 0 : 1;
                if (unknown < problem.VariableCount) VariableBounds++;
            }
        }

        DampingWeights = [.. OneSided];

        bool IsBound(int unknown, int sign) => problem.IsMovable(unknown) && double.IsFinite(problem.Limit(unknown, sign));
    }

    /// <summary>In ascending order; an unknown's lower bound comes just before its upper one.</summary>
    public int[] Unknowns { get; }

    public double[] Signs { get; }

    public double[] Limits { get; }

    public int Count => Unknowns.Length;

    /// <summary>For each bound, 1 if its unknown has no bound on the other side, else 0.</summary>
    public double[] OneSided { get; }

    /// <summary>
    /// For each bound, the weight of its slack in the linear cost that keeps a barrier from pushing it to infinity.
    /// </summary>
    public double[] DampingWeights { get; }

    /// <summary>How many of the bounds are on variables. Those on rows follow them.</summary>
    public int VariableBounds { get; }

    /// <summary>A copy of the problem with these limits, which may have been relaxed.</summary>
    public LocalProblem ImposeOn(LocalProblem problem)
    {
        var copy = problem with { Lower = [.. problem.Lower], Upper = [.. problem.Upper] };
        for (var bound = 0; bound < Count; bound++) (Signs[bound] > 0 ? copy.Lower : copy.Upper)[Unknowns[bound]] = Limits[bound];
        return copy;
    }

    /// <summary>The part of a point's net multiplier that presses on one bound.</summary>
    public double MultiplierOf(int bound, PrimalDualPoint point)
    {
        var row = Unknowns[bound] - point.Values.Length;
        return Math.Max(0, Signs[bound] * (row < 0 ? point.BoundMultipliers[Unknowns[bound]] : -point.RowMultipliers[row]));
    }

    /// <summary>How far inside the bound the point lies; negative outside.</summary>
    public double Distance(int bound, double[] primal) => Signs[bound] * (primal[Unknowns[bound]] - Limits[bound]);

    /// <summary>The same for every bound.</summary>
    public void WriteDistances(double[] primal, double[] distances)
    {
        var unknowns = Unknowns.AsSpan(0, distances.Length);
        var signs = Signs.AsSpan(0, distances.Length);
        var limits = Limits.AsSpan(0, distances.Length);
        for (var bound = 0; bound < distances.Length; bound++)
            distances[bound] = signs[bound] * (primal[unknowns[bound]] - limits[bound]);
    }
}
