namespace Parley.Numerics.Sparse;

/// <summary>
/// Works on a factorisation's independent segments on several threads. Every front is assembled and solved in the
/// order that one thread would use, so the bits are the same.
/// </summary>
internal sealed unsafe class ParallelSubtrees
{
    /// <summary>A solve with fewer entries than this gains less than moving its vector between cores costs.</summary>
    private const long LeastSolveEntries = 20_000;

    private readonly AssemblyTree _tree;
    private readonly Segment[] _segments;
    private readonly int _threads;
    private readonly ParallelFor _factoring;
    private readonly ParallelFor _solving;

    // A span cannot cross threads, so the caller's are pinned for the length of a run.
    private double* _numbers;
    private sbyte* _signs;
    private int _length;
    private bool _isForward;
    private SweepSettings _settings;

    public ParallelSubtrees(AssemblyTree tree, Segment[] segments, int threads)
    {
        _tree = tree;
        _segments = Array.FindAll(segments, segment => segment.IsIndependent);
        _threads = threads;
        _factoring = new ParallelFor(FactorSegment);
        _solving = new ParallelFor(SolveSegment);
    }

    public void Factor(ReadOnlySpan<double> values, ReadOnlySpan<sbyte> signs, in SweepSettings settings)
    {
        fixed (double* pinnedValues = values[.._tree.Sources.Length])
        fixed (sbyte* pinnedSigns = signs)
        {
            _numbers = pinnedValues;
            _signs = pinnedSigns;
            _length = signs.Length;
            _settings = settings with { Threads = 1 };
            _factoring.Run(_segments.Length, _threads);
        }
    }

    /// <summary>
    /// Starts a forward solve, or finishes a backward one that has passed through the other segments.
    /// </summary>
    public void Solve(Span<double> vector, bool isForward)
    {
        fixed (double* pinned = vector)
        {
            _numbers = pinned;
            _length = vector.Length;
            _isForward = isForward;
            _solving.Run(_segments.Length, _tree.StoredEntries < LeastSolveEntries ? 1 : _threads);
        }
    }

    private void FactorSegment(int task)
    {
        var values = new ReadOnlySpan<double>(_numbers, _tree.Sources.Length);
        new FrontSweep(_tree, values, new ReadOnlySpan<sbyte>(_signs, _length), _settings).RunApart(_segments[task]);
    }

    private void SolveSegment(int task)
    {
        var vector = new Span<double>(_numbers, _length);
        if (_isForward)
        {
            _segments[task].Factor.Forward(vector);
            return;
        }

        _segments[task].FillCopies(vector);
        _segments[task].Factor.Backward(vector);
    }
}
