using System.Runtime.ExceptionServices;

namespace Parley.Numerics;

/// <summary>
/// Runs numbered tasks on the calling thread and on its <see cref="HelperThreads"/>. The caller takes them from the highest
/// number down and the helpers from 0 up, so a task tends to meet the same cache in every run. The caller never waits for a
/// helper to start, so a busy pool costs only the help. Unlike <see cref="Parallel"/>, a run allocates nothing.
/// </summary>
internal sealed class ParallelFor(Action<int> work)
{
    /// <summary>The unclaimed tasks: the first in the lower half, and one past the last in the upper.</summary>
    private long _unclaimed;
    private int _unfinished;
    private ExceptionDispatchInfo? _failure;

    /// <summary>Runs the tasks, and returns when all are done. The last one is sure to run on the calling thread.</summary>
    public void Run(int tasks, int threads)
    {
        if (Math.Min(threads, tasks) <= 1)
        {
            for (var task = tasks - 1; task >= 0; task--) work(task);
            return;
        }

        _unfinished = tasks;
        Volatile.Write(ref _unclaimed, (long)(tasks - 1) << 32);
        var helpers = HelperThreads.OfThread;
        var outer = helpers.Offer(this, Math.Min(threads, tasks) - 1);
        for (var task = tasks - 1; task >= 0; task = Claim(isHighest: true)) Perform(task);
        helpers.Offer(outer, 0);
        for (SpinWait spin = default; Volatile.Read(ref _unfinished) > 0;) spin.SpinOnce(sleep1Threshold: -1);
        Interlocked.Exchange(ref _failure, null)?.Throw();
    }

    /// <summary>Runs one task of the present run, if any is left.</summary>
    public bool TryHelp()
    {
        var task = Claim(isHighest: false);
        if (task >= 0) Perform(task);
        return task >= 0;
    }

    /// <returns>The task, or −1.</returns>
    private int Claim(bool isHighest)
    {
        while (true)
        {
            var seen = Volatile.Read(ref _unclaimed);
            var first = (int)seen;
            var end = (int)(seen >> 32);
            if (first >= end) return -1;
            var rest = isHighest ? seen - (1L << 32) : seen + 1;
            if (Interlocked.CompareExchange(ref _unclaimed, rest, seen) == seen) return isHighest ? end - 1 : first;
        }
    }

    private void Perform(int task)
    {
        try
        {
            work(task);
        }
        catch (Exception failure)
        {
            _failure = ExceptionDispatchInfo.Capture(failure);
        }

        Interlocked.Decrement(ref _unfinished);
    }
}
