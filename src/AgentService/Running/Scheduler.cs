using System.Runtime.CompilerServices;

namespace Parley.AgentService.Running;

/// <summary>
/// Runs the agents that can go on, on a bounded number of workers. The caller of a round is its first worker, and others
/// are borrowed from the thread pool only while agents are queued, so one agent or one thread never leaves the caller's.
/// </summary>
/// <param name="workerLimit">How many agents may run at once.</param>
/// <param name="isAlone">Whether no frame can come from outside, so that agents who all wait would wait for ever.</param>
internal sealed class Scheduler(int workerLimit, bool isAlone) : IThreadPoolWorkItem, IDisposable
{
    /// <summary>Workers take many tiny agents at a time, to meet less often at the lock.</summary>
    private const int LargestBatch = 64;

    /// <summary>
    /// The queue is dealt out in this many batches for each worker, so that the workers end at about the same time.
    /// </summary>
    private const int BatchesPerWorker = 8;

    private readonly Lock _gate = new();

    /// <summary>The agent woken last runs first. That takes a tree depth first, while its frames are in the cache.</summary>
    private readonly Stack<HostedAgent> _ready = new();
    private readonly CancellationTokenSource _aborted = new();
    private TaskCompletionSource? _round;
    private Exception? _failure;
    private int _workers;
    private int _unfinished;
    private volatile bool _isCutShort;

    /// <summary>Whether every agent has come to the end of the last round.</summary>
    public bool HasFinished => _unfinished == 0;

    /// <summary>Whether <see cref="CutShort"/> has been called.</summary>
    public bool IsCutShort => _isCutShort;

    /// <summary>Whether no agent is running or queued, and whether the round is still open, at one instant.</summary>
    public (bool IsIdle, bool IsInRound) State
    {
        get
        {
            lock (_gate) return (_workers == 0 && _failure is null, _round is not null);
        }
    }

    public Task RunRoundAsync(HostedAgent[] agents)
    {
        var round = new TaskCompletionSource();
        int others;
        lock (_gate)
        {
            if (_failure is not null) return Task.FromException(_failure);

            _round = round;
            _unfinished = agents.Length;
            for (var index = agents.Length - 1; index >= 0; index--) _ready.Push(agents[index]);
            others = Math.Max(0, Math.Min(workerLimit, agents.Length) - _workers - 1);
            _workers += others + 1;
        }
        for (; others > 0; others--) ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);

        // The programs must resume on the worker that has their frame, whatever context the caller lives in.
        var context = SynchronizationContext.Current;
        SynchronizationContext.SetSynchronizationContext(null);
        Execute();
        SynchronizationContext.SetSynchronizationContext(context);
        return round.Task;
    }

    /// <summary>Queues a parked agent whose frame has come.</summary>
    public void Wake(HostedAgent agent)
    {
        lock (_gate)
        {
            if (_failure is not null) return;

            _ready.Push(agent);
            if (_workers >= workerLimit) return;

            _workers++;
        }
        ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
    }

    /// <summary>Fails this round and every later one. Parked agents are never resumed, so nothing holds on to them.</summary>
    public void Abort(Exception failure)
    {
        TaskCompletionSource? round;
        lock (_gate)
        {
            if (_failure is not null) return;

            _failure = failure;
            round = _round;
            _round = null;
            _ready.Clear();
        }
        _aborted.Cancel();
        round?.SetException(failure);
    }

    /// <summary>
    /// Stops each agent at its next look at the cancellation, and ends the round once none here can go on. When no frame is
    /// on its way either, every completed pass has reached all agents, so they agree on their best point. No round can follow
    /// one that has not finished.
    /// </summary>
    public void CutShort()
    {
        _isCutShort = true;
        _aborted.Cancel();
    }

    public void Dispose() => Abort(new OperationCanceledException());

    /// <summary>The life of one worker.</summary>
    public void Execute()
    {
        var batch = default(Batch);
        var finished = 0;
        try
        {
            while (Refill(batch, finished) is var count and > 0)
            {
                finished = 0;
                for (var index = 0; index < count; index++) finished += Run(batch[index]) ? 1 : 0;
            }
        }
        catch (Exception failure)
        {
            Abort(failure);
        }
    }

    private bool Run(HostedAgent agent)
    {
        try
        {
            return agent.Run(_aborted.Token);
        }
        catch (OperationCanceledException) when (_isCutShort)
        {
            return false;
        }
    }

    /// <summary>Takes the worker's next agents. With none to take, the worker retires, and the last one ends the round.</summary>
    private int Refill(Span<HostedAgent> batch, int finished)
    {
        TaskCompletionSource? ended;
        lock (_gate)
        {
            _unfinished -= finished;
            var count = Math.Min(_ready.Count, Math.Min(LargestBatch, 1 + _ready.Count / (BatchesPerWorker * workerLimit)));
            for (var index = 0; index < count; index++) batch[index] = _ready.Pop();
            if (count > 0) return count;

            _workers--;
            if (_unfinished > 0 && !(_isCutShort && _workers == 0))
                return isAlone && _workers == 0 ? throw new InvalidOperationException("The agents all wait for each other.") : 0;

            ended = _round;
            _round = null;
        }
        ended?.SetResult();
        return 0;
    }

    [InlineArray(LargestBatch)]
    private struct Batch
    {
        private HostedAgent _first;
    }
}
