using Grpc.Core;
using Grpc.Core.Interceptors;

namespace Parley.EndToEnd.Tests.Rig;

internal enum Fate
{
    Delivered,

    /// <summary>The message is lost, and its call breaks, as a connection that loses data does.</summary>
    Dropped,
    Duplicated,
}

/// <summary>
/// Shows a script every message between the servers: each request, each reply, and each batch of frames either way.
/// </summary>
internal sealed class ScriptedNetwork : Interceptor
{
    /// <summary>Decides a message's fate. It may also take its time, change the message, or crash a server.</summary>
    public Func<object, Task<Fate>> Script { get; set; } = _ => Task.FromResult(Fate.Delivered);

    public CallInvoker Wrap(Uri _, CallInvoker calls) => calls.Intercept(this);

    /// <summary>
    /// Acts on the first message of that type to meet the condition, and holds back any like it until it is done.
    /// </summary>
    public void Once<T>(Func<T, bool> condition, Func<T, Task> action)
    {
        var gate = new Lock();
        Task? acting = null;
        Script = async message =>
        {
            if (message is not T typed || !condition(typed)) return Fate.Delivered;

            lock (gate) acting ??= Task.Run(() => action(typed));
            await acting;
            return Fate.Delivered;
        };
    }

    public override AsyncUnaryCall<TResponse> AsyncUnaryCall<TRequest, TResponse>(
        TRequest request, ClientInterceptorContext<TRequest, TResponse> context,
        AsyncUnaryCallContinuation<TRequest, TResponse> continuation)
    {
        async Task<TResponse> CallAsync()
        {
            // Either copy of a repeated request may be the one that is answered.
            var copies = Enumerable.Range(0, await CopiesOfAsync(request))
                .Select(_ => continuation(request, context).ResponseAsync);
            var response = (await Task.WhenAll(copies))[^1];
            await CopiesOfAsync(response);
            return response;
        }

        return new(CallAsync(), Task.FromResult(Metadata.Empty), () => Status.DefaultSuccess, () => Metadata.Empty, () => { });
    }

    public override AsyncDuplexStreamingCall<TRequest, TResponse> AsyncDuplexStreamingCall<TRequest, TResponse>(
        ClientInterceptorContext<TRequest, TResponse> context,
        AsyncDuplexStreamingCallContinuation<TRequest, TResponse> continuation)
    {
        var call = continuation(context);
        return new(new Outgoing<TRequest>(this, call.RequestStream), new Incoming<TResponse>(this, call.ResponseStream),
            call.ResponseHeadersAsync, call.GetStatus, call.GetTrailers, call.Dispose);
    }

    private async Task<int> CopiesOfAsync(object message) => await Script(message) switch
    {
        Fate.Dropped => throw new RpcException(new Status(StatusCode.Unavailable, "dropped", new IOException())),
        Fate.Duplicated => 2,
        _ => 1,
    };

    private sealed class Outgoing<T>(ScriptedNetwork network, IClientStreamWriter<T> inner) : IClientStreamWriter<T>
        where T : class
    {
        public WriteOptions? WriteOptions { get; set; }

        public Task CompleteAsync() => inner.CompleteAsync();

        public Task WriteAsync(T message) => WriteAsync(message, CancellationToken.None);

        public async Task WriteAsync(T message, CancellationToken cancellationToken)
        {
            for (var copies = await network.CopiesOfAsync(message); copies > 0; copies--)
                await inner.WriteAsync(message, cancellationToken);
        }
    }

    private sealed class Incoming<T>(ScriptedNetwork network, IAsyncStreamReader<T> inner) : IAsyncStreamReader<T> where T : class
    {
        private int _copies;

        public T Current => inner.Current;

        public async Task<bool> MoveNext(CancellationToken cancellationToken)
        {
            if (--_copies > 0) return true;
            if (!await inner.MoveNext(cancellationToken)) return false;

            _copies = await network.CopiesOfAsync(inner.Current);
            return true;
        }
    }
}
