namespace Parley.Methods.Communication;

/// <summary>
/// One agent's part in passes up the tree and down again. Reductions that are given to one call share its pass, and every
/// agent must give the same ones. Children are merged in the plan's order, so sums have the same bits on every run.
/// </summary>
internal sealed class TreeCommunicator(AgentPlan plan, Links links)
{
    private readonly FrameReader[] _readers = ForEachChild(plan, () => new FrameReader(links));
    private readonly FrameWriter[] _writers = ForEachChild(plan, () => new FrameWriter());
    private readonly List<IPayload> _scalars = [];
    private readonly List<IPayload> _payloads = [];

    /// <summary>While routines run together, those that wait for the next pass; otherwise null.</summary>
    private List<TaskCompletionSource>? _waiting;

    /// <summary>With one agent a pass costs nothing, so no work should be spent on saving one.</summary>
    public bool IsSolo => plan.AgentCount == 1;

    /// <summary>Lets scalars share a pass with other reductions. A pass takes one value of each type.</summary>
    public IReduction<T> Scalars<T>(T own) where T : unmanaged, IReducible<T>
    {
        if (_waiting is not null) return new ScalarReduction<T> { Own = own };
        var reduction = (ScalarReduction<T>?)_scalars.Find(known => known is ScalarReduction<T>);
        if (reduction is null) _scalars.Add(reduction = new ScalarReduction<T>());
        reduction.Own = own;
        return reduction;
    }

    public ValueTask<T> AllReduceAsync<T>(T own, CancellationToken cancellation) where T : unmanaged, IReducible<T> =>
        IsSolo ? new(own) : AllReduceAsync(Scalars(own), cancellation);

    public async ValueTask<T> AllReduceAsync<T>(IReduction<T> reduction, CancellationToken cancellation)
    {
        await PassAsync([reduction], cancellation);
        return reduction.Complete();
    }

    public async ValueTask<(T1, T2)> AllReduceAsync<T1, T2>(
        IReduction<T1> first, IReduction<T2> second, CancellationToken cancellation)
    {
        await PassAsync([first, second], cancellation);
        return (first.Complete(), second.Complete());
    }

    public async ValueTask<(T1, T2, T3)> AllReduceAsync<T1, T2, T3>(
        IReduction<T1> first, IReduction<T2> second, IReduction<T3> third, CancellationToken cancellation)
    {
        await PassAsync([first, second, third], cancellation);
        return (first.Complete(), second.Complete(), third.Complete());
    }

    /// <summary>
    /// Runs two routines in turns, so that they share their passes and take only as many as the longer. They may wait for
    /// nothing but passes, and neither may change what the other uses. An agent that is alone runs one and then the other.
    /// </summary>
    public async ValueTask<(T1, T2)> TogetherAsync<T1, T2>(
        Func<ValueTask<T1>> first, Func<ValueTask<T2>> second, CancellationToken cancellation)
    {
        if (IsSolo) return (await first(), await second());
        var isOutermost = _waiting is null;
        _waiting ??= [];
        try
        {
            var one = first().AsTask();
            var other = second().AsTask();
            while (isOutermost && _waiting.Count > 0 && !one.IsFaulted && !other.IsFaulted)
            {
                await TravelAsync(cancellation);
                var served = _waiting;
                _waiting = [];
                foreach (var routine in served) routine.SetResult();
            }

            if (other.IsFaulted) await other;
            return (await one, await other);
        }
        finally
        {
            if (isOutermost) _waiting = null;
        }
    }

    public async ValueTask<double> MaxAsync(double own, CancellationToken cancellation) =>
        (await AllReduceAsync(new Max(own), cancellation)).Value;

    /// <summary>Whether every agent's claim is true.</summary>
    public async ValueTask<bool> AllAsync(bool claim, CancellationToken cancellation) =>
        await MaxAsync(claim ? 0 : 1, cancellation) == 0;

    private static T[] ForEachChild<T>(AgentPlan plan, Func<T> create)
    {
        var widest = 1;
        foreach (var front in plan.Fronts) widest = Math.Max(widest, front.Children.Length);
        return Array.ConvertAll(new int[widest], _ => create());
    }

    private ValueTask PassAsync(ReadOnlySpan<IPayload> payloads, CancellationToken cancellation) =>
        IsSolo ? default : JoinPassAsync([.. payloads], cancellation);

    private async ValueTask JoinPassAsync(IPayload[] payloads, CancellationToken cancellation)
    {
        foreach (var payload in payloads) await payload.PrepareAsync(cancellation);
        _payloads.AddRange(payloads);
        _waiting?.Add(new TaskCompletionSource());
        await (_waiting is null ? TravelAsync(cancellation) : new ValueTask(_waiting[^1].Task));
    }

    private async ValueTask TravelAsync(CancellationToken cancellation)
    {
        var channel = _payloads.Exists(payload => payload.Channel == Channel.Vector) ? Channel.Vector : Channel.Reduction;
        for (var level = 0; level < plan.Fronts.Length; level++)
        {
            var children = plan.Fronts[level].Children;
            for (var child = 0; child < children.Length; child++)
            {
                var sender = children[child].Agent;
                _readers[child].Open(sender, await links.ReceiveAsync(sender, channel, cancellation));
            }

            var readers = _readers.AsSpan(0, children.Length);
            foreach (var payload in _payloads) payload.Merge(level, plan.Fronts[level], readers);
            foreach (var reader in readers) reader.Close();
        }

        if (plan.Parent >= 0)
        {
            foreach (var payload in _payloads) payload.WriteToParent(_writers[0]);
            _writers[0].Send(links, plan.Parent, channel);
            _readers[0].Open(plan.Parent, await links.ReceiveAsync(plan.Parent, channel, cancellation));
            foreach (var payload in _payloads) payload.ReadFromParent(_readers[0]);
            _readers[0].Close();
        }

        for (var level = plan.Fronts.Length - 1; level >= 0; level--)
        {
            var children = plan.Fronts[level].Children;
            var writers = _writers.AsSpan(0, children.Length);
            foreach (var payload in _payloads) payload.Spread(level, plan.Fronts[level], writers);
            for (var child = 0; child < children.Length; child++) writers[child].Send(links, children[child].Agent, channel);
        }

        _payloads.Clear();
    }
}
