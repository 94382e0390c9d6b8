using System.Runtime.CompilerServices;
using Parley.Numerics.Dense;
using Parley.Numerics.Kernels;

namespace Parley.Numerics.Sparse;

/// <summary>
/// Assembles and eliminates fronts in postorder, in the running thread's scratch space. A leaf needs no
/// front: its column goes from the matrix into L, and its update straight into its parent.
/// </summary>
internal readonly ref struct FrontSweep
{
    private readonly AssemblyTree _tree;
    private readonly ReadOnlySpan<double> _values;
    private readonly ReadOnlySpan<sbyte> _signs;
    private readonly PivotRule _rule;
    private readonly SweepSettings _settings;
    private readonly FrontWorkspace _space = FrontWorkspace.OfThread;

    public FrontSweep(
        AssemblyTree tree, ReadOnlySpan<double> values, ReadOnlySpan<sbyte> signs, in SweepSettings settings)
    {
        _tree = tree;
        _rule = settings.Rule;
        _settings = settings;
        _values = values;
        _signs = signs;
        _space.Stack.Reset(0);
    }

    /// <summary>The remainder's front, after the last segment and until this thread's next sweep.</summary>
    public Front Remainder => _space.Front;

    /// <summary>The same for a remainder in pieces.</summary>
    public ContributionStack Pieces => _space.Stack;

    private bool KeepsNormalEquations => _rule.KeepsNormalEquations || _rule.ForbidsDelays;

    /// <summary>Makes room for the whole tree at once, so that no smaller arrays are left behind.</summary>
    public void Reserve()
    {
        _space.Stack.Reset(_tree.DeepestStack);
        _space.Front.Reserve(_tree.LargestFront);
    }

    /// <summary>Factors the next segment, or takes in what it has left if it was factored apart.</summary>
    public void Run(Segment segment, bool isDone)
    {
        if (isDone) _space.Stack.BorrowAll(segment.Contributions);
        else Factor(segment);
    }

    /// <summary>Factors an independent segment, and keeps what it leaves.</summary>
    public void RunApart(Segment segment)
    {
        Factor(segment);
        segment.Contributions.Reset(0);
        segment.Contributions.PushAll(_space.Stack);
    }

    private void Factor(Segment segment)
    {
        segment.Factor.Reset();
        var fronts = _tree.Fronts;
        for (var index = segment.First; index < segment.End; index++)
        {
            ref readonly var plan = ref fronts[index];
            if (plan.IsLeaf || (plan.Parent < 0 && _tree.IsInPieces)) continue;
            _settings.Cancellation.ThrowIfCancellationRequested();
            var leaves = new ReadOnlySpan<SymbolicFront>(fronts, index - plan.Leaves, plan.Leaves);
            if (!TryAssemble(plan, leaves, segment.Factor)) return;
            if (plan.Parent >= 0) Eliminate(plan, segment.Factor);
        }
    }

    /// <summary>Fails if the pivots that are delayed into the front exceed the budget.</summary>
    private bool TryAssemble(in SymbolicFront plan, ReadOnlySpan<SymbolicFront> leaves, BlockFactor factor)
    {
        var first = leaves.IsEmpty ? plan.FirstEntry : leaves[0].FirstEntry;
        var entries = _space.Entries(plan.FirstEntry + plan.EntryCount - first);
        GatherKernel.Gather(_values, _tree.Sources.AsSpan(first), entries);
        var inherited = _space.Stack.CountDelayed(plan.Children);
        var delayed = inherited + (_rule.IsStatic || _rule.ForbidsDelays ? 0 : CountUnstable(leaves, entries));
        if (delayed > 0 && !_settings.Budget.TrySpend(plan.Size, delayed)) return false;

        var front = _space.Front;
        front.Reset(delayed + plan.Size, delayed + (plan.Parent >= 0 ? plan.Pivots : 0));
        _tree.Rows.AsSpan(plan.FirstRow, plan.Size).CopyTo(front.Unknowns[delayed..]);
        var others = leaves.Length - (KeepsNormalEquations ? FormNormalEquations(leaves, entries, delayed, factor) : 0);
        Scatter(plan, entries[^plan.EntryCount..], delayed);
        _space.Stack.PopInto(front, plan.Children, _tree.RowsInParent, delayed, _settings.Threads);
        var place = inherited;
        foreach (ref readonly var leaf in others > 0 ? leaves : [])
        {
            if (IsUntested(leaf)) continue;
            var column = entries.Slice(leaf.FirstEntry - first, leaf.Size);
            if (place == delayed || IsStable(column)) EliminateLeaf(leaf, column, delayed, factor);
            else DelayLeaf(leaf, column, place++, delayed);
        }

        return true;
    }

    private bool IsUntested(in SymbolicFront leaf) => leaf.IsLeading && KeepsNormalEquations;

    /// <summary>Eliminates the leading leaves into the empty front, and gives their number.</summary>
    private int FormNormalEquations(
        ReadOnlySpan<SymbolicFront> leaves, ReadOnlySpan<double> entries, int delayed, BlockFactor factor)
    {
        var count = 0;
        foreach (ref readonly var leaf in leaves)
        {
            if (!leaf.IsLeading) continue;
            EliminateLeaf(leaf, entries.Slice(leaf.FirstEntry - leaves[0].FirstEntry, leaf.Size), delayed, factor);
            count++;
        }

        if (count > 0) _space.Front.ScaleDiagonal(1 + _rule.Inflation);
        return count;
    }

    private void Eliminate(in SymbolicFront plan, BlockFactor factor)
    {
        var signs = _space.Signs(_rule.IsStatic ? plan.Pivots : 0);
        for (var k = 0; k < signs.Length; k++) signs[k] = _signs[_tree.Order[plan.FirstPivot + k]];
        var pivots = _space.Elimination.Eliminate(
            _space.Front, _rule, signs, factor, _settings.Threads, _settings.Cancellation);
        _space.Stack.Push(plan, _space.Front, pivots);
    }

    private void Scatter(in SymbolicFront plan, ReadOnlySpan<double> entries, int delayed)
    {
        var stride = _space.Front.Stride;
        var planned = _space.Front.From(delayed);
        var targets = _tree.Targets.AsSpan(plan.FirstTarget, 2 * entries.Length);
        for (var k = 0; k < entries.Length; k++)
            planned[targets[2 * k] + targets[2 * k + 1] * stride] += entries[k];
    }

    private int CountUnstable(ReadOnlySpan<SymbolicFront> leaves, ReadOnlySpan<double> entries)
    {
        var count = 0;
        foreach (ref readonly var leaf in leaves)
        {
            count += IsUntested(leaf) || IsStable(entries[..leaf.Size]) ? 0 : 1;
            entries = entries[leaf.Size..];
        }

        return count;
    }

    private void DelayLeaf(in SymbolicFront leaf, ReadOnlySpan<double> entries, int place, int delayed)
    {
        var column = _space.Front.Values[(place * _space.Front.Stride)..];
        _space.Front.Unknowns[place] = leaf.FirstPivot;
        column[place] = entries[0];
        for (var k = 1; k < entries.Length; k++)
            column[delayed + _tree.RowsInParent[leaf.FirstRow + k]] = entries[k];
    }

    /// <summary>Whether a leaf is eliminated where it is: as a pivot that passes, or as a zero pivot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsStable(ReadOnlySpan<double> column)
    {
        var largest = LargestMagnitude(column);
        return _rule.Accepts(column[0], largest) || _rule.Replaces(column[0], largest);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double LargestMagnitude(ReadOnlySpan<double> column)
    {
        // Magnitudes are ordered as their bits are, with NaN above all; the mask takes the larger with no branch.
        long largest = 0;
        foreach (var entry in column)
        {
            var shortfall = largest - (BitConverter.DoubleToInt64Bits(entry) & long.MaxValue);
            largest -= shortfall & (shortfall >> 63);
        }

        return BitConverter.Int64BitsToDouble(largest);
    }

    private void EliminateLeaf(in SymbolicFront leaf, ReadOnlySpan<double> entries, int delayed, BlockFactor factor)
    {
        var pivot = entries[0];
        var sign = _rule.IsStatic ? _signs[_tree.Order[leaf.FirstPivot]] : 1;
        var isReplaced = _rule.IsStatic ? !_rule.AcceptsStatic(pivot, sign)
            : _rule.ForbidsDelays ? !_rule.AcceptsForced(pivot)
            : _rule.Replaces(pivot, Math.Abs(pivot)) && _rule.Replaces(pivot, LargestMagnitude(entries));
        if (isReplaced) pivot = sign * _rule.Replacement;
        factor.Inertia += isReplaced ? new Inertia(0, 0, 1) : Inertia.Of(pivot);

        var column = factor.AppendColumn(entries.Length, out var names);
        var planned = _tree.Rows.AsSpan(leaf.FirstRow, entries.Length);
        var inverse = 1 / pivot;
        for (var k = 0; k < entries.Length; k++)
        {
            column[k] = entries[k] * inverse;
            names[k] = planned[k];
        }
        column[0] = inverse;
        var rows = _space.Stack.Shift(_tree.RowsInParent.AsSpan(leaf.FirstRow + 1, leaf.Border), delayed, 0, 0);
        _space.Kernels.SubtractOuter(_space.Front.Values, _space.Front.Stride, rows, column[1..], pivot);
    }
}
