using System.Diagnostics;

namespace Parley.Numerics;

/// <summary>
/// The pool threads that help one thread with its <see cref="ParallelFor"/> runs. Waking a thread takes longer than many a run,
/// so a helper watches for the next one for a while. It gives way to other threads, and leaves once the pool has other work.
/// </summary>
internal sealed class HelperThreads : IThreadPoolWorkItem
{
    /// <summary>A wait between two looks, of about a tenth of a microsecond, and the looks between two offers to yield.</summary>
    private const int Pause = 4, LooksPerYield = 64;

    /// <summary>After a longer gap than this, the time to wake is a small share of it.</summary>
    private static readonly TimeSpan LongestWatch = TimeSpan.FromMilliseconds(3);

    [ThreadStatic]
    private static HelperThreads? _ofThread;

    private volatile ParallelFor? _offered;
    private int _count;

    public static HelperThreads OfThread => _ofThread ??= new HelperThreads();

    /// <summary>Makes a run the one to help with, and calls for helpers until there are this many.</summary>
    /// <returns>The run that this one is a part of, if any.</returns>
    public ParallelFor? Offer(ParallelFor? run, int helpers)
    {
        var outer = _offered;
        _offered = run;
        for (var missing = helpers - Volatile.Read(ref _count); missing > 0; missing--)
        {
            Interlocked.Increment(ref _count);
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }

        return outer;
    }

    void IThreadPoolWorkItem.Execute()
    {
        for (var lastBusy = Stopwatch.GetTimestamp(); ; Thread.Yield())
        {
            if (Watch()) lastBusy = Stopwatch.GetTimestamp();
            else if (ThreadPool.PendingWorkItemCount > 0 || Stopwatch.GetElapsedTime(lastBusy) > LongestWatch) break;
        }

        Interlocked.Decrement(ref _count);
    }

    /// <returns>Whether there was anything to do.</returns>
    private bool Watch()
    {
        var hasHelped = false;
        for (var looks = 0; looks < LooksPerYield; looks++)
        {
            for (; _offered?.TryHelp() == true; looks = 0) hasHelped = true;
            Thread.SpinWait(Pause);
        }

        return hasHelped;
    }
}
