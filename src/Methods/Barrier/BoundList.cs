using Parley.Methods.Problems;

namespace Parley.Methods.Barrier;

/// <summary>The finite limits that this agent puts a barrier on. Bound b says: sign · (unknown − limit) ≥ 0.</summary>
internal sealed class BoundList
{
    public BoundList(LocalProblem problem)
    {
        var count = 0;
        for (var unknown = 0; unknown < problem.Size; unknown++)
        {
            if (!problem.IsMovable(unknown)) continue;
            count += (double.IsFinite(problem.Lower[unknown]) ? 1 : 0) + (double.IsFinite(problem.Upper[unknown]) ? 1 : 0);
        }

        (Unknowns, Signs, Limits, OneSided) = (new int[count], new double[count], new double[count], new double[count]);
        for (var (unknown, bound) = (0, 0); unknown < problem.Size; unknown++)
        {
            for (var sign = 1; sign >= -1 && problem.IsMovable(unknown); sign -= 2)
            {
                var (lower, upper) = (problem.Lower[unknown], problem.Upper[unknown]);
                var (limit, other) = sign > 0 ? (lower, upper) : (upper, lower);
                if (!double.IsFinite(limit)) continue;
                (Unknowns[bound], Signs[bound], Limits[bound]) = (unknown, sign, limit);
                OneSided[bound++] = double.IsFinite(other) ? 0 : 1;
                if (unknown < problem.VariableCount) VariableBounds = bound;
            }
        }
    }

    /// <summary>In ascending order; an unknown's lower bound comes just before its upper one.</summary>
    public int[] Unknowns { get; }

    public double[] Signs { get; }

    public double[] Limits { get; }

    public int Count => Unknowns.Length;

    /// <summary>For each bound, 1 if its unknown has no bound on the other side, else 0.</summary>
    public double[] OneSided { get; }

    /// <summary>How many of the bounds are on variables. Those on rows follow them.</summary>
    public int VariableBounds { get; }

    /// <summary>How far inside the bound the point lies; negative outside.</summary>
    public double Distance(int bound, double[] primal) => Signs[bound] * (primal[Unknowns[bound]] - Limits[bound]);
}
