namespace Parley.Methods.InteriorPoint;

/// <summary>A run of variables, or of rows, with the bounds on them.</summary>
/// <param name="Unknowns">Their places among the unknowns.</param>
/// <param name="Bounds">The places of their bounds.</param>
/// <param name="Rows">For rows, their places among the rows; null for variables.</param>
internal readonly record struct Block(Range Unknowns, Range Bounds, Range? Rows);

/// <summary>
/// Cuts an agent's unknowns into blocks, for work in which each unknown meets only its own bounds. Several vector operations
/// then find a block in the cache, and threads share the blocks out. The cuts depend on the problem alone, and reductions keep
/// their order, so threads change no bit.
/// </summary>
internal sealed class Blocks
{
    /// <summary>A dozen vectors of this length, and twice as many for the bounds, fit in a second-level cache.</summary>
    private const int Length = 1024;

    /// <summary>With fewer blocks, moving their numbers between cores costs more than a second core saves.</summary>
    private const int LeastShared = 8;

    private readonly Block[] _blocks;
    private readonly int _threads;

    public Blocks(LocalProblem problem, BoundList bounds, int threads)
    {
        var variables = problem.VariableCount;
        List<Block> blocks = [];
        for (int first = 0, bound = 0; first < problem.Size || blocks.Count == 0;)
        {
            var end = Math.Min(first + Length, first < variables ? variables : problem.Size);
            var firstBound = bound;
            while (bound < bounds.Count && bounds.Unknowns[bound] < end) bound++;
            Range? rows = first < variables ? null : (first - variables)..(end - variables);
            blocks.Add(new Block(first..end, firstBound..bound, rows));
            first = end;
        }

        _blocks = [.. blocks];
        _threads = _blocks.Length < LeastShared ? 1 : threads;
    }

    /// <summary>The work should be a static lambda, so that a call allocates nothing.</summary>
    public void ForEach<TState>(TState state, Action<Block, TState> work) =>
        Reduce((state, work), static (block, call) =>
        {
            call.work(block, call.state);
            return default(Sum);
        });

    /// <inheritdoc cref="ForEach"/>
    public T Reduce<TState, T>(TState state, Func<Block, TState, T> work) where T : unmanaged, IReducible<T>
    {
        if (_threads > 1) return SharedRun<TState, T>.OfThread.Reduce(this, state, work);
        var total = work(_blocks[0], state);
        foreach (var block in _blocks.AsSpan(1)) total = total.Combine(work(block, state));
        return total;
    }

    /// <summary>Holds what the helpers need of a call.</summary>
    private sealed class SharedRun<TState, T> where T : unmanaged, IReducible<T>
    {
        [ThreadStatic]
        private static SharedRun<TState, T>? _ofThread;

        private readonly ParallelFor _loop;
        private (Block[] Blocks, TState State, Func<Block, TState, T> Work) _call;
        private T[] _results = [];

        private SharedRun() => _loop = new ParallelFor(task => _results[task] = _call.Work(_call.Blocks[task], _call.State));

        public static SharedRun<TState, T> OfThread => _ofThread ??= new SharedRun<TState, T>();

        public T Reduce(Blocks blocks, TState state, Func<Block, TState, T> work)
        {
            var count = blocks._blocks.Length;
            Buffers.Reserve(ref _results, count);
            _call = (blocks._blocks, state, work);
            _loop.Run(count, blocks._threads);
            _call = default;
            var total = _results[0];
            for (var task = 1; task < count; task++) total = total.Combine(_results[task]);
            return total;
        }
    }
}
