namespace Parley.Methods.Problem;

/// <summary>
/// An equation defines one of its variables, whose bounds cannot bind. Both go: a step of Gaussian
/// elimination.
/// </summary>
internal sealed class Substitution(
    int row, Coefficient pivot, double rightSide, double cost, Coefficient[] rowEntries, Coefficient[] columnEntries)
    : Reduction
{
    /// <summary>
    /// A pivot must be this share of the largest in its row or in its column, as in threshold pivoting.
    /// </summary>
    private const double Threshold = 0.01;

    /// <summary>
    /// New coefficients may leave the range of the given ones by this factor, which ends a chain that grows.
    /// </summary>
    private const double MostGrowth = 1e3;

    /// <summary>Whether a pivot adds no entries to the matrix, on balance.</summary>
    public static bool AddsNoEntries(LinkedMatrix matrix, int row, int column)
    {
        long rowLength = matrix.RowLengths[row];
        long columnLength = matrix.ColumnLengths[column];
        return (rowLength - 1) * (columnLength - 1) <= rowLength + columnLength - 1;
    }

    /// <summary>Whether a pivot adds no entries, and loses few digits.</summary>
    public static bool IsSafe(ReducibleProblem problem, int row, Coefficient pivot)
    {
        var columnLength = problem.Matrix.ColumnLengths[pivot.Index];
        if (columnLength == 1 && problem.Costs[pivot.Index] == 0) return true;
        if (!AddsNoEntries(problem.Matrix, row, pivot.Index) || BuriesLimits(problem, row, pivot)) return false;

        var inRow = MagnitudesOf(problem.Matrix.Row(row));
        var inColumn = MagnitudesOf(problem.Matrix.Column(pivot.Index));
        var size = Math.Abs(pivot.Value);
        return size >= Threshold * (columnLength == 1 ? inRow.Upper : Math.Min(inRow.Upper, inColumn.Upper))
            && inRow.Upper * inColumn.Upper <= size * problem.Magnitudes.Upper * MostGrowth
            && inRow.Lower * inColumn.Lower * MostGrowth >= size * problem.Magnitudes.Lower;
    }

    /// <summary>Eliminates the pivot's column, with the row held at a value.</summary>
    public static void Take(ReducibleProblem problem, int row, Coefficient pivot, double rightSide)
    {
        var matrix = problem.Matrix;
        var cost = problem.Costs[pivot.Index];
        var rowEntries = matrix.CopyRow(row);
        problem.RemoveRow(row);
        var columnEntries = matrix.CopyColumn(pivot.Index);
        problem.RemoveColumn(pivot.Index);

        foreach (var (other, value) in columnEntries)
        {
            var multiple = value / pivot.Value;
            problem.RowScales[other] = Math.Max(problem.RowScales[other], Math.Abs(multiple) * problem.RowScales[row]);
            problem.AddConstant(other, multiple * rightSide);
            foreach (var entry in rowEntries)
            {
                if (entry.Index != pivot.Index) matrix.Add(other, entry.Index, -multiple * entry.Value);
            }
        }

        var price = cost / pivot.Value;
        problem.Constants[^1] += price * rightSide;
        foreach (var (column, value) in rowEntries)
            problem.Costs[column] = Rounding.Sum(problem.Costs[column], -price * value);
        problem.Reductions.Add(new Substitution(row, pivot, rightSide, cost, rowEntries, columnEntries));
    }

    /// <summary>The pivot's own value is still 0, so it adds nothing to its row.</summary>
    public override void Undo(AgentPoint point, double weight)
    {
        point.Values[pivot.Index] = (weight * rightSide - Dot(rowEntries, point.Values)) / pivot.Value;
        point.Prices[row] = (weight * cost - Dot(columnEntries, point.Prices)) / pivot.Value;
    }

    /// <summary>
    /// Whether the equation's constant would dwarf a limit of the variable or of its other rows. The optimality test would then
    /// hold that limit against terms that it never had.
    /// </summary>
    private static bool BuriesLimits(ReducibleProblem problem, int row, Coefficient pivot)
    {
        var shift = SizeOf(problem.Limits[row]) / Math.Abs(pivot.Value) / MostGrowth;
        bool IsBuried(Interval limits, double coefficient) =>
            SizeOf(limits) is > 0 and var size && size < Math.Abs(coefficient) * shift;

        foreach (var (other, value) in problem.Matrix.Column(pivot.Index))
        {
            if (IsBuried(problem.Limits[other], value)) return true;
        }
        return IsBuried(problem.Bounds[pivot.Index], 1);
    }

    private static double SizeOf(Interval limits) => Math.Max(
        double.IsFinite(limits.Lower) ? Math.Abs(limits.Lower) : 0, double.IsFinite(limits.Upper) ? Math.Abs(limits.Upper) : 0);

    private static Interval MagnitudesOf(LinkedMatrix.Line line)
    {
        var least = double.PositiveInfinity;
        var most = 0.0;
        foreach (var (_, value) in line)
        {
            least = double.MinNative(least, Math.Abs(value));
            most = double.MaxNative(most, Math.Abs(value));
        }
        return new Interval(least, most);
    }
}
