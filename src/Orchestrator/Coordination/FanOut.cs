namespace Parley.Orchestrator.Coordination;

/// <summary>One call to each of several hosts.</summary>
internal static class FanOut
{
    /// <summary>Makes the calls side by side. The first to fail cancels the rest, which may be waiting for it.</summary>
    public static Task<T[]> AllAsync<T>(int count, Func<int, CancellationToken, Task<T>> call, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        return count == 1 ? OneAsync(call(0, cancellation)) : ManyAsync(count, call, cancellation);
    }

    private static async Task<T[]> OneAsync<T>(Task<T> call) => [await call.ConfigureAwait(false)];

    private static async Task<T[]> ManyAsync<T>(
        int count, Func<int, CancellationToken, Task<T>> call, CancellationToken cancellation)
    {
        using var others = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        Exception? first = null;

        async Task<T> CallAsync(int index)
        {
            try
            {
                return await call(index, others.Token).ConfigureAwait(false);
            }
            catch (Exception failure)
            {
                if (Interlocked.CompareExchange(ref first, failure, null) is not null) return default!;

                await others.CancelAsync().ConfigureAwait(false);
                throw;
            }
        }

        var calls = new Task<T>[count];
        for (var index = 0; index < count; index++) calls[index] = CallAsync(index);
        return await Task.WhenAll(calls).ConfigureAwait(false);
    }
}
