using System.Runtime.CompilerServices;

namespace Parley.Numerics.Kernels;

/// <summary>
/// Moves children's contributions into fronts. The child's rows that fall in one vector of the front are
/// loaded together and spread to their lanes by one permutation, which serves for every column.
/// </summary>
[SkipLocalsInit]
internal static unsafe class AssemblyKernel<T> where T : struct, ILanes<T>
{
    /// <summary>Up to this many rows are quicker one entry at a time.</summary>
    private const int FewRows = 5;

    /// <summary>The columns that are walked side by side.</summary>
    private const int BandColumns = 16;

    /// <summary>The vectors of a column whose permutations are prepared at once.</summary>
    private const int BandVectors = 32;

    public static void ExtendAdd(double* matrix, nint stride, int* rows, nint count, nint columns, double* packed)
    {
        if (count > FewRows)
        {
            ExtendAddVectors(matrix, stride, rows, count, columns, packed);
            return;
        }

        for (nint column = 0; column < columns; column++)
        {
            var target = matrix + rows[column] * stride;
            for (var row = column; row < count; row++) target[rows[row]] += *packed++;
        }
    }

    public static void SubtractOuter(double* matrix, nint stride, int* rows, nint count, double* factor, double pivot)
    {
        if (count > FewRows)
        {
            SubtractOuterVectors(matrix, stride, rows, count, factor, pivot);
            return;
        }

        for (nint column = 0; column < count; column++)
        {
            var target = matrix + rows[column] * stride;
            var weight = factor[column] * pivot;
            for (var row = column; row < count; row++) target[rows[row]] -= factor[row] * weight;
        }
    }

    public static void Pack(double* matrix, nint size, nint stride, nint columns, double* packed)
    {
        for (var length = size; length > size - columns; packed += length--, matrix += stride + 1)
        {
            for (nint row = 0; row < length; row += T.Count)
                T.Store(packed + row, T.Load(matrix + row));
        }
    }

    private static void ExtendAddVectors(double* matrix, nint stride, int* rows, nint count, nint columns, double* packed)
    {
        var picks = stackalloc double[BandVectors * KernelSet.RowMultiple];
        var starts = stackalloc nint[BandVectors + 1];
        for (nint end = 0; end < count;)
        {
            nint vectors = 0;
            for (; vectors < BandVectors && end < count; vectors++)
                end = FindPicks(rows, starts[vectors] = end, count, picks + vectors * T.Count);
            starts[vectors] = end;

            for (nint first = 0; first < Math.Min(end, columns); first += BandColumns)
            {
                var band = packed + (first * (2 * count - first - 1) >> 1);
                for (nint vector = 0; vector < vectors; vector++)
                {
                    var spread = T.Load(picks + vector * T.Count);
                    var source = band + starts[vector];
                    var top = matrix + (rows[starts[vector]] & -T.Count);
                    var last = Math.Min(Math.Min(first + BandColumns, columns), starts[vector + 1]);
                    for (var column = first; column < last; source += count - ++column)
                    {
                        var target = top + rows[column] * stride;
                        T.Store(target, T.Load(target) + T.Pick(T.Load(source), spread));
                    }
                }
            }
        }
    }

    private static void SubtractOuterVectors(
        double* matrix, nint stride, int* rows, nint count, double* factor, double pivot)
    {
        var picks = stackalloc double[KernelSet.RowMultiple];
        for (nint start = 0, end; start < count; start = end)
        {
            end = FindPicks(rows, start, count, picks);
            var scaled = T.Pick(T.Load(factor + start), T.Load(picks)) * T.Broadcast(pivot);
            var top = matrix + (rows[start] & -T.Count);
            for (nint column = 0; column < end; column++)
            {
                var target = top + rows[column] * stride;
                T.Store(target, T.SubtractProduct(T.Load(target), scaled, T.Broadcast(factor[column])));
            }
        }
    }

    /// <summary>Writes the permutation for the vector that holds a row, and returns the next row outside it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint FindPicks(int* rows, nint start, nint count, double* picks)
    {
        T.Store(picks, T.Load(LaneShuffles.Onward + KernelSet.RowMultiple));
        nint top = rows[start] & -T.Count, end = start;
        for (; end < count && rows[end] - top < T.Count; end++)
            ((long*)picks)[rows[end] - top] = end - start;
        return end;
    }
}
