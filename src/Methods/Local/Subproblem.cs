using Parley.Methods.Problems;

namespace Parley.Methods.Local;

/// <summary>
/// One agent's own problem. It has its own copy of each shared variable, with the bounds, and a share of each coupling row. The
/// row's owner keeps lower ≤ its part − share ≤ upper, and every other holder keeps its part = share. So the agents' points solve
/// the whole problem's rows just when the copies of each variable agree and the shares of each row sum to 0.
/// </summary>
internal sealed class Subproblem
{
    /// <param name="whole">The agent's piece of the whole problem, in the units to work in.</param>
    public Subproblem(LocalProblem whole)
    {
        (Whole, Terms) = (whole, new ProximalFunctions(whole));
        var (variables, shares) = (whole.VariableCount, Terms.ShareRows.Length);
        var (lower, upper) = (Widen(whole.Lower, double.NegativeInfinity), Widen(whole.Upper, double.PositiveInfinity));
        var (inert, factors) = (Widen(whole.Inert, false), Widen(whole.Scaling.Factors, 1.0));
        Linked = [.. whole.Interface];
        for (var share = 0; share < shares; share++)
        {
            var (variable, row) = (variables + share, variables + Terms.ShareRows[share]);
            Linked[^(shares - share)] = variable;
            factors[variable] = 1 / whole.Scaling.Factors[row];
            inert[variable] = whole.Inert[row];
            if (whole.Inert[row]) (lower[variable], upper[variable]) = (0, 0);
            else if (!whole.Owned[row]) (lower[row + shares], upper[row + shares]) = (0, 0);
        }

        var start = new double[variables + shares];
        PlaceShares(whole.Start, start);
        var scaling = new Scaling(factors, whole.Scaling.Cost);
        Problem = LocalProblem.Whole(Terms, lower, upper, start) with { Inert = inert, Scaling = scaling };
        start.CopyTo(Terms.Anchor, 0);
    }

    public LocalProblem Whole { get; }

    /// <summary>
    /// The problem to solve on <see cref="AgentContext.Alone"/>. Its rows are those of <see cref="Whole"/>, in the same order.
    /// </summary>
    public LocalProblem Problem { get; }

    /// <summary>
    /// The linear and proximal terms, to be changed between solves. The price of a share is its row's multiplier.
    /// </summary>
    public ProximalFunctions Terms { get; }

    /// <summary>For each entry of the agent's interface, its variable here: first the copies, then the shares.</summary>
    public int[] Linked { get; }

    /// <summary>How many of <see cref="Linked"/> are copies.</summary>
    public int CopyCount => Linked.Length - Terms.ShareRows.Length;

    /// <summary>Completes values of the agent's variables with the smallest shares that meet its coupling rows.</summary>
    public void PlaceShares(ReadOnlySpan<double> variables, Span<double> point)
    {
        variables.CopyTo(point);
        if (Terms.ShareRows.Length == 0) return;
        var values = new double[Whole.RowCount + 1];
        Whole.Functions.Evaluate(variables, values);
        for (var share = 0; share < Terms.ShareRows.Length; share++)
        {
            var (row, part) = (Whole.VariableCount + Terms.ShareRows[share], values[Terms.ShareRows[share]]);
            var isUnused = Whole.Inert[row] || !double.IsFinite(part);
            point[variables.Length + share] = isUnused ? 0 : part - (Whole.Owned[row] ? Whole.Clamp(row, part) : 0);
        }
    }

    /// <summary>
    /// The value of each row at a point, as far as its limits allow; 0 for an inert row. One more place takes the cost.
    /// </summary>
    public void PlaceRows(ReadOnlySpan<double> point, Span<double> values)
    {
        Terms.Evaluate(point, values);
        for (var (row, unknown) = (0, point.Length); row < Problem.RowCount; row++, unknown++)
            values[row] = Problem.Inert[unknown] ? 0 : Problem.Clamp(unknown, values[row]);
    }

    /// <summary>
    /// The agent's problem with its copies and its coupling rows as the interface. The shares drop out, as they sum to 0.
    /// </summary>
    public LocalProblem Joined()
    {
        bool[] inert = [.. Problem.Inert];
        int[] entries = [.. Problem.InterfaceEntry], unknowns = [.. Whole.Interface];
        var shares = Problem.VariableCount - Whole.VariableCount;
        for (var link = 0; link < unknowns.Length; link++)
        {
            if (link >= CopyCount) (inert[Linked[link]], unknowns[link]) = (true, unknowns[link] + shares);
            entries[unknowns[link]] = link;
        }

        return Problem with { Inert = inert, Interface = unknowns, InterfaceEntry = entries };
    }

    private T[] Widen<T>(T[] values, T filler) => Widening.Insert(values, Whole.VariableCount, Terms.ShareRows.Length, filler);
}
