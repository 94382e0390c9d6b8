using Parley.Numerics.Dense;
using Parley.Numerics.Kernels;

namespace Parley.Numerics.Sparse;

/// <summary>The Schur complements that wait for their parents. In postorder, a front's children are on top.</summary>
internal sealed class ContributionStack(KernelSet kernels)
{
    private Contribution[] _contributions = new Contribution[8];
    private double[] _values = [];
    private int[] _delayed = [];
    private int[] _rows = [];
    private int _count;
    private int _valueCount;
    private int _delayedCount;
    private ParallelAssembly? _parallel;

    /// <summary>Empties the stack, and makes room for this many numbers.</summary>
    public void Reset(long values)
    {
        _count = _valueCount = _delayedCount = 0;
        Buffers.Reserve(ref _values, values + KernelSet.RowMultiple);
    }

    /// <summary>How many unknowns the topmost contributions delay.</summary>
    public int CountDelayed(int children) =>
        children == 0 ? 0 : _delayedCount - _contributions[_count - children].FirstDelayed;

    /// <summary>The unknowns that a contribution delays, which are its first. Contributions count from the bottom.</summary>
    public ReadOnlySpan<int> DelayedOf(int index) =>
        _delayed.AsSpan(_contributions[index].FirstDelayed, _contributions[index].Delayed);

    /// <summary>Where its other unknowns lie in its parent.</summary>
    public ReadOnlySpan<int> BorderOf(int index, int[] rowsInParent) =>
        rowsInParent.AsSpan(_contributions[index].FirstRow, _contributions[index].Border);

    /// <summary>Its lower triangle, packed by columns.</summary>
    public ReadOnlySpan<double> ValuesOf(int index)
    {
        ref var contribution = ref _contributions[index];
        return ValuesFrom(contribution)[..Packed.Length(contribution.Delayed + contribution.Border)];
    }

    /// <summary>The same from a column on. The span runs on for at least a vector after the triangle.</summary>
    public ReadOnlySpan<double> ValuesOf(int index, int column)
    {
        ref var contribution = ref _contributions[index];
        return ValuesFrom(contribution)[Packed.Length(contribution.Delayed + contribution.Border, column)..];
    }

    /// <summary>Pushes what is left of a front after its pivots.</summary>
    public void Push(in SymbolicFront plan, Front front, int pivots)
    {
        var size = front.Size - pivots;
        var packed = Push(plan.FirstRow + plan.Pivots, plan.Border, front.Unknowns[pivots..front.Candidates]);
        kernels.Pack(front.From(pivots), size, front.Stride, size, packed);
    }

    /// <summary>Pushes copies of all that another stack holds.</summary>
    public void PushAll(ContributionStack other)
    {
        Buffers.Reserve(ref _values, (long)_valueCount + other._valueCount + KernelSet.RowMultiple);
        for (var index = 0; index < other._count; index++)
        {
            ref var child = ref other._contributions[index];
            var packed = Push(child.FirstRow, child.Border, other._delayed.AsSpan(child.FirstDelayed, child.Delayed));
            other._values.AsSpan(child.FirstValue, Packed.Length(child.Delayed + child.Border)).CopyTo(packed);
        }
    }

    /// <summary>Pushes all that another stack holds, but leaves the numbers there, to be kept until they are popped.</summary>
    public void BorrowAll(ContributionStack other)
    {
        foreach (ref readonly var child in other._contributions.AsSpan(0, other._count))
        {
            Note(child.FirstRow, child.Border, other._delayed.AsSpan(child.FirstDelayed, child.Delayed));
            _contributions[_count - 1].Lent = other._values.AsMemory(child.FirstValue);
        }
    }

    /// <summary>
    /// Pops the topmost contributions into a front. Its first rows are for the unknowns that they delay, and
    /// its planned rows start at <paramref name="shift"/>.
    /// </summary>
    public void PopInto(Front front, int children, int[] rowsInParent, int shift, int threads)
    {
        if (children == 0) return;
        var bottom = _contributions[_count - children];
        if (shift > 0) _delayed.AsSpan(bottom.FirstDelayed.._delayedCount).CopyTo(front.Unknowns);
        var isShared = threads > 1 && shift == 0 && front.Size >= ParallelAssembly.LeastSize;
        if (isShared) (_parallel ??= new(this, kernels)).Run(front, _count - children, _count, rowsInParent, threads);
        for (var index = _count - children; index < _count; index++)
        {
            ref var child = ref _contributions[index];
            var planned = rowsInParent.AsSpan(child.FirstRow, child.Border);
            var rows = Shift(planned, shift, child.FirstDelayed - bottom.FirstDelayed, child.Delayed);
            if (!isShared) kernels.ExtendAdd(front.Values, front.Stride, rows, rows.Length, ValuesFrom(child));
            child.Lent = default;
        }

        _count = _count - children;
        _valueCount = bottom.FirstValue;
        _delayedCount = bottom.FirstDelayed;
    }

    /// <summary>
    /// A child's rows in a front that starts with delayed unknowns, some of which are this child's own.
    /// </summary>
    public ReadOnlySpan<int> Shift(ReadOnlySpan<int> planned, int shift, int firstOwn, int own) =>
        shift == 0 ? planned : CopyShifted(planned, shift, firstOwn, own);

    private ReadOnlySpan<int> CopyShifted(ReadOnlySpan<int> planned, int shift, int firstOwn, int own)
    {
        Buffers.Reserve(ref _rows, own + planned.Length);
        var rows = _rows.AsSpan(0, own + planned.Length);
        for (var k = 0; k < own; k++) rows[k] = firstOwn + k;
        for (var k = 0; k < planned.Length; k++) rows[own + k] = planned[k] + shift;
        return rows;
    }

    private Span<double> Push(int firstRow, int border, ReadOnlySpan<int> delayed)
    {
        var length = Packed.Length(delayed.Length + border);
        Buffers.Reserve(ref _values, (long)_valueCount + length + KernelSet.RowMultiple);
        Note(firstRow, border, delayed);
        _valueCount += length;
        return _values.AsSpan(_valueCount - length);
    }

    private void Note(int firstRow, int border, ReadOnlySpan<int> delayed)
    {
        Buffers.Reserve(ref _contributions, _count + 1);
        Buffers.Reserve(ref _delayed, _delayedCount + delayed.Length);
        _contributions[_count++] = new Contribution(firstRow, border, _valueCount, _delayedCount, delayed.Length);
        foreach (var unknown in delayed) _delayed[_delayedCount++] = unknown;
    }

    /// <summary>The span runs on for at least a vector after the contribution.</summary>
    private Span<double> ValuesFrom(in Contribution contribution) =>
        contribution.Lent.IsEmpty ? _values.AsSpan(contribution.FirstValue) : contribution.Lent.Span;

    private struct Contribution(int firstRow, int border, int firstValue, int firstDelayed, int delayed)
    {
        public readonly int FirstRow = firstRow, Border = border, FirstValue = firstValue;
        public readonly int FirstDelayed = firstDelayed, Delayed = delayed;

        /// <summary>Its numbers, if another stack has them.</summary>
        public Memory<double> Lent;
    }
}
