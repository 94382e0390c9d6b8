namespace Parley.Methods.Problem;

/// <summary>The reductions that one column shows, with its rows.</summary>
internal sealed class ColumnRules(ReducibleProblem problem)
{
    /// <summary>
    /// A longer row is looked at for only one of its columns in a sweep, which keeps the time linear.
    /// </summary>
    private const int LongRow = 64;

    /// <summary>A longer column adds no entries only on a row of two, which <see cref="RowRules"/> takes.</summary>
    private const int LongestSubstituted = 4;

    private readonly int[] _lastSweeps = new int[problem.Limits.Length];

    /// <summary>Sweeps count from 1.</summary>
    public void Apply(int column, int sweep)
    {
        if (!problem.MayRemoveColumn(column)) return;
        var bounds = problem.Bounds[column];
        var length = problem.Matrix.ColumnLengths[column];
        if (bounds.Lower == bounds.Upper) FixedColumn.Take(problem, column, bounds.Lower);
        else if (TryPushToBound(column) || length > LongestSubstituted || TrySubstitute(column, sweep))
            return;
        else if (length == 1 && problem.Costs[column] == 0 && IsShort(problem.Matrix.Column(column).First().Index))
            SlackColumn.Take(problem, column);
    }

    /// <summary>A variable goes to a bound if neither its cost nor any row is the worse for it.</summary>
    private bool TryPushToBound(int column)
    {
        var cost = problem.Costs[column];
        var mayFall = cost >= 0;
        var mayRise = cost <= 0;
        foreach (var (row, value) in problem.Matrix.Column(column))
        {
            var (lower, upper) = problem.Limits[row];
            mayFall &= double.IsInfinity(value > 0 ? lower : upper);
            mayRise &= double.IsInfinity(value > 0 ? upper : lower);
            if (!mayFall && !mayRise) return false;
        }

        // With a cost and no bound it stays, for the method to prove a ray.
        var bounds = problem.Bounds[column];
        var best = mayFall && mayRise ? bounds.Nearest(0) : mayFall ? bounds.Lower : bounds.Upper;
        if (double.IsFinite(best)) FixedColumn.Take(problem, column, best);
        else if (cost == 0) SlackColumn.Take(problem, column);
        return true;
    }

    /// <summary>
    /// Eliminates a variable that is free, or whose rows keep it within its bounds, on its shortest equation.
    /// </summary>
    private bool TrySubstitute(int column, int sweep)
    {
        var matrix = problem.Matrix;
        var isSingleton = matrix.ColumnLengths[column] == 1;
        Coefficient? best = null;
        foreach (var entry in matrix.Column(column))
        {
            var length = matrix.RowLengths[entry.Index];
            var fits = problem.IsOwn(entry.Index)
                && (isSingleton || (problem.IsEquality(entry.Index) && length <= LongRow));
            if (fits && (best is null || length < matrix.RowLengths[best.Value.Index])) best = entry;
        }
        if (best is not var (row, value) || !Substitution.AddsNoEntries(matrix, row, column) || !IsImpliedFree(column, sweep))
            return false;

        // A free singleton sets its row's price, whose sign says which limit binds.
        var price = problem.Costs[column] / value;
        var side = price > 0 ? problem.Limits[row].Lower : problem.Limits[row].Upper;
        var pivot = new Coefficient(column, value);
        if (!double.IsFinite(side)
            || (price == 0 && !problem.IsEquality(row)) || !Substitution.IsSafe(problem, row, pivot))
            return false;
        Substitution.Take(problem, row, pivot, side);
        return true;
    }

    private bool IsImpliedFree(int column, int sweep)
    {
        var bounds = problem.Bounds[column];
        var hasLower = double.IsInfinity(bounds.Lower);
        var hasUpper = double.IsInfinity(bounds.Upper);
        foreach (var (row, value) in problem.Matrix.Column(column))
        {
            if (hasLower && hasUpper) break;
            if (!problem.IsOwn(row) || !MayRead(row, sweep)) continue;
            var implied = RowActivity.Of(problem, row, without: column).Implies(problem.Limits[row], value, bounds);
            hasLower |= implied.Lower;
            hasUpper |= implied.Upper;
        }
        return hasLower && hasUpper;
    }

    private bool IsShort(int row) => problem.Matrix.RowLengths[row] <= LongRow;

    private bool MayRead(int row, int sweep)
    {
        if (IsShort(row)) return true;
        if (_lastSweeps[row] == sweep) return false;
        _lastSweeps[row] = sweep;
        return true;
    }
}
