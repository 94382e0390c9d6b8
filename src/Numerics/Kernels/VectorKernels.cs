namespace Parley.Numerics.Kernels;

/// <summary>Checks and pins the spans, and hands them to the kernels for one kind of vector.</summary>
internal sealed unsafe class VectorKernels<T> : KernelSet where T : struct, ILanes<T>
{
    public override void SubtractColumns(
        ReadOnlySpan<double> source,
        ReadOnlySpan<double> columns,
        int stride,
        ReadOnlySpan<double> weights,
        Span<double> result)
    {
        fixed (double* from = source[..result.Length], matrix = columns, factors = weights, to = result)
            ColumnKernel<T>.SubtractColumns(from, matrix, stride, factors, weights.Length, to, result.Length);
    }

    public override double LargestMagnitude(ReadOnlySpan<double> column)
    {
        fixed (double* values = column) return ColumnKernel<T>.LargestMagnitude(values, column.Length);
    }

    public override void Scale(ReadOnlySpan<double> source, double factor, Span<double> result)
    {
        fixed (double* from = source, to = result[..source.Length])
            ColumnKernel<T>.Scale(from, factor, to, source.Length);
    }

    public override void Update(
        Span<double> matrix, in UpdateShape shape, ReadOnlySpan<double> diagonal, ReadOnlySpan<double> coupling)
    {
        fixed (double* values = matrix[..(shape.Stride * (shape.ColumnEnd + ColumnGroup - 1))])
        fixed (double* pivots = diagonal[shape.FirstPivot..shape.PivotEnd])
        fixed (double* pairs = coupling[shape.FirstPivot..shape.PivotEnd])
            UpdateKernel<T>.Run(values, shape, pivots, pairs);
    }

    public override int EliminateRightLooking(
        Span<double> matrix, int size, int stride, in PivotRule rule, ReadOnlySpan<sbyte> signs, Span<double> diagonal)
    {
        fixed (double* values = matrix[..(stride * size)])
            return RightLookingKernel<T>.Run(values, size, stride, rule, signs, diagonal);
    }

    public override void ExtendAdd(
        Span<double> matrix, int stride, ReadOnlySpan<int> rows, int columns, ReadOnlySpan<double> packed)
    {
        if (rows.IsEmpty) return;
        fixed (double* values = matrix[..(stride * (rows[^1] + 1))])
        fixed (double* source = packed[..(Packed.Length(rows.Length) + RowMultiple)])
        fixed (int* places = rows)
            AssemblyKernel<T>.ExtendAdd(values, stride, places, rows.Length, Math.Min(columns, rows.Length), source);
    }

    public override void SubtractOuter(
        Span<double> matrix, int stride, ReadOnlySpan<int> rows, ReadOnlySpan<double> column, double pivot)
    {
        if (rows.IsEmpty) return;
        fixed (double* values = matrix[..(stride * (rows[^1] + 1))], source = column[..(rows.Length + RowMultiple)])
        fixed (int* places = rows)
            AssemblyKernel<T>.SubtractOuter(values, stride, places, rows.Length, source, pivot);
    }

    public override void Pack(ReadOnlySpan<double> matrix, int size, int stride, int columns, Span<double> packed)
    {
        fixed (double* values = matrix, target = packed[..(Packed.Length(size, columns) + RowMultiple)])
            AssemblyKernel<T>.Pack(values, size, stride, columns, target);
    }

    public override void SolveLower(ReadOnlySpan<double> trapezoid, int pivots, Span<double> vector)
    {
        fixed (double* factor = trapezoid[..Packed.Length(vector.Length, pivots)], values = vector)
            SolveKernel<T>.Lower(factor, pivots, values, vector.Length);
    }

    public override void SolveUpper(ReadOnlySpan<double> trapezoid, int pivots, Span<double> vector)
    {
        fixed (double* factor = trapezoid[..Packed.Length(vector.Length, pivots)], values = vector)
            SolveKernel<T>.Upper(factor, pivots, values, vector.Length);
    }
}
