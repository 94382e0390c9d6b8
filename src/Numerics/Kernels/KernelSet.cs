namespace Parley.Numerics.Kernels;

/// <summary>
/// The vector kernels at one width. Matrices are stored by columns, a stride apart. The kernels have no loops
/// for leftover rows: strides and column lengths are multiples of <see cref="RowMultiple"/>, padded with
/// zeros.
/// </summary>
internal abstract class KernelSet
{
    /// <summary>The lanes of the widest vector.</summary>
    public const int RowMultiple = 8;

    /// <summary>The columns that an update works on at once. A matrix needs room for a whole last group.</summary>
    public const int ColumnGroup = 4;

    /// <summary>The pick that takes no lane.</summary>
    public const long NoLane = RowMultiple;

    /// <summary>The kernels for this processor.</summary>
    public static KernelSet Widest { get; } = OfWidth(VectorWidth.Bits);

    public static KernelSet OfWidth(int bits) => bits switch
    {
        512 => new VectorKernels<Lanes512>(),
        256 => new VectorKernels<Lanes256>(),
        128 => new VectorKernels<Lanes128>(),
        64 => new VectorKernels<Lanes64>(),
        _ => throw new ArgumentOutOfRangeException(nameof(bits), bits, "A vector has 64, 128, 256 or 512 bits."),
    };

    public static int RoundUp(int rows) => (rows + RowMultiple - 1) & -RowMultiple;

    public static int RoundDown(int rows) => rows & -RowMultiple;

    /// <summary>result = source − columns · weights.</summary>
    public abstract void SubtractColumns(
        ReadOnlySpan<double> source,
        ReadOnlySpan<double> columns,
        int stride,
        ReadOnlySpan<double> weights,
        Span<double> result);

    /// <summary>The largest magnitude, passing over NaN.</summary>
    public abstract double LargestMagnitude(ReadOnlySpan<double> column);

    /// <summary>result = factor · source.</summary>
    public abstract void Scale(ReadOnlySpan<double> source, double factor, Span<double> result);

    /// <summary>
    /// Subtracts L·D·Lᵀ from some columns of a lower triangle, and spoils what lies above their diagonal.
    /// </summary>
    public abstract void Update(
        Span<double> matrix, in UpdateShape shape, ReadOnlySpan<double> diagonal, ReadOnlySpan<double> coupling);

    /// <summary>
    /// Takes 1×1 pivots in order, updating the whole matrix after each, until one fails the rule. Returns how
    /// many it took.
    /// </summary>
    public abstract int EliminateRightLooking(
        Span<double> matrix, int size, int stride, in PivotRule rule, ReadOnlySpan<sbyte> signs, Span<double> diagonal);

    /// <summary>
    /// Adds the first columns of a packed lower triangle at ascending rows. A vector's length past its end is read.
    /// </summary>
    public abstract void ExtendAdd(
        Span<double> matrix, int stride, ReadOnlySpan<int> rows, int columns, ReadOnlySpan<double> packed);

    /// <summary>
    /// Subtracts pivot·column·columnᵀ at ascending rows. A vector's length past the column's end is read.
    /// </summary>
    public abstract void SubtractOuter(
        Span<double> matrix, int stride, ReadOnlySpan<int> rows, ReadOnlySpan<double> column, double pivot);

    /// <summary>Packs the first columns of a lower triangle. A vector's length past the end is overwritten.</summary>
    public abstract void Pack(ReadOnlySpan<double> matrix, int size, int stride, int columns, Span<double> packed);

    /// <summary>Solves L·y = x in place, for a trapezoid packed by columns whose diagonal stands for ones.</summary>
    public abstract void SolveLower(ReadOnlySpan<double> trapezoid, int pivots, Span<double> vector);

    /// <summary>Solves D·Lᵀ·x = y in place for the pivots' entries, where the trapezoid's diagonal holds D⁻¹.</summary>
    public abstract void SolveUpper(ReadOnlySpan<double> trapezoid, int pivots, Span<double> vector);
}
