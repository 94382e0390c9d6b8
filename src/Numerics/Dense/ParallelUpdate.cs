using Parley.Numerics.Kernels;

namespace Parley.Numerics.Dense;

/// <summary>
/// A large update, shared among threads by columns. Each entry gets the bits that one thread would give it.
/// </summary>
internal sealed class ParallelUpdate
{
    /// <summary>Fewer multiplications than this gain less than moving their columns between cores costs.</summary>
    private const double LeastWork = 1e6;

    /// <summary>Each task packs the pivots' rows anew, so it takes this share of the columns, within this range.</summary>
    private const int Tasks = 8, LeastGroups = 8, MostGroups = 32;

    private readonly KernelSet _kernels;
    private readonly ParallelFor _parallelFor;
    private Front _front = new();
    private UpdateShape _shape;
    private double[] _diagonal = [];
    private double[] _coupling = [];

    public ParallelUpdate(KernelSet kernels)
    {
        _kernels = kernels;
        _parallelFor = new ParallelFor(RunTask);
    }

    /// <summary>Whole groups of columns, since a kernel writes all of its last group.</summary>
    private int TaskColumns =>
        KernelSet.ColumnGroup * Math.Clamp(_shape.Columns / (Tasks * KernelSet.ColumnGroup), LeastGroups, MostGroups);

    private int TaskCount => (_shape.Columns + TaskColumns - 1) / TaskColumns;

    public static bool Pays(in UpdateShape shape) =>
        (shape.Size - (shape.FirstColumn + shape.ColumnEnd) / 2.0) * shape.Columns * shape.Depth >= LeastWork;

    public void Run(Front front, in UpdateShape shape, double[] diagonal, double[] coupling, int threads)
    {
        _front = front;
        _shape = shape;
        _diagonal = diagonal;
        _coupling = coupling;
        _parallelFor.Run(TaskCount, threads);
    }

    /// <summary>The caller gets the first columns, which it needs next.</summary>
    private void RunTask(int task)
    {
        var first = _shape.FirstColumn + (TaskCount - 1 - task) * TaskColumns;
        var part = _shape with { FirstColumn = first, ColumnEnd = Math.Min(first + TaskColumns, _shape.ColumnEnd) };
        _kernels.Update(_front.Values, part, _diagonal, _coupling);
    }
}
