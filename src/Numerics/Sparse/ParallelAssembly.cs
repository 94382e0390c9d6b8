using Parley.Numerics.Dense;
using Parley.Numerics.Kernels;

namespace Parley.Numerics.Sparse;

/// <summary>
/// Adds contributions that delay nothing into a large front, shared among threads by the front's columns. Each entry takes its
/// terms in the order that one thread would use.
/// </summary>
internal sealed class ParallelAssembly
{
    /// <summary>A smaller front stays in the cache of the core that will eliminate it.</summary>
    public const int LeastSize = 256;

    /// <summary>Each task prepares every child's rows anew, so it takes at least this many columns.</summary>
    private const int TaskColumns = 64;

    private readonly ContributionStack _stack;
    private readonly KernelSet _kernels;
    private readonly ParallelFor _parallelFor;
    private Front _front = new();
    private int[] _rowsInParent = [];
    private int _firstChild;
    private int _childEnd;

    public ParallelAssembly(ContributionStack stack, KernelSet kernels)
    {
        _stack = stack;
        _kernels = kernels;
        _parallelFor = new ParallelFor(RunTask);
    }

    private int TaskCount => (_front.Size + TaskColumns - 1) / TaskColumns;

    /// <summary>The children are a run of the stack's contributions.</summary>
    public void Run(Front front, int firstChild, int childEnd, int[] rowsInParent, int threads)
    {
        _front = front;
        _firstChild = firstChild;
        _childEnd = childEnd;
        _rowsInParent = rowsInParent;
        _parallelFor.Run(TaskCount, threads);
    }

    private static int CountBelow(ReadOnlySpan<int> rows, int row) => rows.BinarySearch(row) is var at && at < 0 ? ~at : at;

    /// <summary>The caller gets the first columns, which it needs next.</summary>
    private void RunTask(int task)
    {
        var first = (TaskCount - 1 - task) * TaskColumns;
        for (var child = _firstChild; child < _childEnd; child++)
        {
            var rows = _stack.BorderOf(child, _rowsInParent);
            var skipped = CountBelow(rows, first);
            var columns = CountBelow(rows, first + TaskColumns) - skipped;
            if (columns > 0)
                _kernels.ExtendAdd(_front.Values, _front.Stride, rows[skipped..], columns, _stack.ValuesOf(child, skipped));
        }
    }
}
