using Parley.Numerics.Dense;
using Parley.Numerics.Kernels;

namespace Parley.Numerics.Sparse;

/// <summary>
/// A run of fronts in postorder. An independent one is made of whole subtrees, which any thread may take. In a solve
/// it works on copies of the rows above it. The runs depend on the tree alone, so threads change no sum's order.
/// </summary>
internal sealed class SegmentRange
{
    /// <summary>A factorisation shorter than this, in rough nanoseconds, is left to one thread.</summary>
    private const double LeastSharedWork = 1e5;

    /// <summary>A task should take far longer than handing it and its results to another core.</summary>
    private const double LeastTaskWork = 2e4;

    /// <summary>
    /// Beyond that, no run of subtrees has more than one part in this many of the work: four for each of
    /// eight threads.
    /// </summary>
    private const int Parts = 32;

    /// <summary>A run closes at half of the most work, and one under a twentieth is not worth a task.</summary>
    private const int ClosingDivisor = 2, NegligibleDivisor = 20;

    private SegmentRange(AssemblyTree tree, int first, int end, bool isIndependent)
    {
        First = first;
        End = end;
        IsIndependent = isIndependent;
        foreach (ref readonly var front in tree.Fronts.AsSpan(first..Math.Min(end, tree.Fronts.Length - 1)))
        {
            var length = Packed.LongLength(front.Size, front.Pivots);
            var isSmall = front.Size <= BlockFactor.SmallFront;
            Blocks += isSmall ? front.Pivots : 1;
            Rows += isSmall ? length : front.Size;
            Values += length;
            if (front.Parent >= end) ContributedValues += front.ContributionLength;
            LargestFront = Math.Max(LargestFront, front.Size);
        }
    }

    public int First { get; }

    public int End { get; }

    public bool IsIndependent { get; }

    /// <summary>The room that its part of the factor takes when nothing is delayed.</summary>
    public int Blocks { get; }

    /// <inheritdoc cref="Blocks"/>
    public long Values { get; }

    /// <inheritdoc cref="Blocks"/>
    public long Rows { get; }

    public int LargestFront { get; }

    /// <summary>The numbers that it leaves for later fronts.</summary>
    public long ContributedValues { get; }

    /// <summary>The rows above it that it has copies of, in a solve's vector from <see cref="FirstCopy"/> on.</summary>
    public int[] Copied { get; private set; } = [];

    public int FirstCopy { get; private set; }

    /// <summary>
    /// Cuts the fronts into runs of small subtrees and the runs between them, of which the last holds the remainder.
    /// The tree's rows are renamed to the copies.
    /// </summary>
    /// <param name="tree">The fronts.</param>
    /// <param name="vectorLength">The length of a solve's vector, with all copies.</param>
    public static SegmentRange[] Cut(AssemblyTree tree, out int vectorLength)
    {
        vectorLength = tree.Order.Length;
        if (FrontCosts.MostPerEntry * tree.StoredEntries < LeastSharedWork)
            return [new SegmentRange(tree, 0, tree.Fronts.Length, isIndependent: false)];

        var segments = FindRuns(tree);
        var copyOf = new int[segments.Count > 1 ? vectorLength : 0];
        foreach (var segment in segments)
        {
            if (segment.IsIndependent)
                vectorLength += segment.CopyRowsAbove(tree, copyOf, vectorLength);
        }
        return segments.ToArray();
    }

    private static List<SegmentRange> FindRuns(AssemblyTree tree)
    {
        var fronts = tree.Fronts;
        var work = WorkOfSubtrees(fronts);
        var largest = work[^1] < LeastSharedWork ? 0 : Math.Max(work[^1] / Parts, LeastTaskWork);
        List<SegmentRange> segments = [];
        var uncut = 0;
        var runStart = 0;
        var runWork = 0.0;
        for (var index = 0; index < fronts.Length; index++)
        {
            // A leaf is eliminated by its parent.
            var isAbove = work[index] > largest;
            if (fronts[index].IsLeaf || (!isAbove && work[fronts[index].Parent] <= largest)) continue;
            if (!isAbove) runWork += work[index];
            if (!isAbove && runWork < largest / ClosingDivisor) continue;

            if (runWork > largest / NegligibleDivisor)
            {
                if (uncut < runStart)
                    segments.Add(new SegmentRange(tree, uncut, runStart, isIndependent: false));
                uncut = isAbove ? index - fronts[index].Leaves : index + 1;
                segments.Add(new SegmentRange(tree, runStart, uncut, isIndependent: true));
            }

            runStart = index + 1;
            runWork = 0;
        }

        segments.Add(new SegmentRange(tree, uncut, fronts.Length, isIndependent: false));
        return segments;
    }

    private static double[] WorkOfSubtrees(SymbolicFront[] fronts)
    {
        var work = new double[fronts.Length];
        for (var index = 0; index < fronts.Length - 1; index++)
        {
            work[index] += FrontCosts.Of(fronts[index]);
            work[fronts[index].Parent] += work[index];
        }

        return work;
    }

    /// <returns>How many copies it has made.</returns>
    private int CopyRowsAbove(AssemblyTree tree, int[] copyOf, int firstCopy)
    {
        var firstAbove = tree.Fronts[End].FirstPivot;
        var copied = new int[16];
        var count = 0;
        foreach (ref var row in tree.Rows.AsSpan(tree.Fronts[First].FirstRow..tree.Fronts[End].FirstRow))
        {
            if (row < firstAbove) continue;
            if (copyOf[row] < firstCopy)
            {
                Buffers.Reserve(ref copied, count + 1);
                copied[count] = row;
                copyOf[row] = firstCopy + count++;
            }
            row = copyOf[row];
        }

        FirstCopy = firstCopy;
        Copied = copied[..count];
        return count;
    }
}
