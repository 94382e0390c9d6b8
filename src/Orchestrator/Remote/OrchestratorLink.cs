using Grpc.Core;
using Parley.Cluster.Results;
using Parley.Cluster.Seam;
using Parley.Cluster.Serving;
using Parley.Cluster.Wire;
using Parley.Modeling;
using Parley.Orchestrator.Coordination;

namespace Parley.Orchestrator.Remote;

/// <summary>A client's connection to an orchestrator server.</summary>
/// <param name="url">Where the server is.</param>
/// <param name="name">Under TLS, the name that its certificate must bear.</param>
/// <param name="dialing">The client's side.</param>
internal sealed class OrchestratorLink(Uri url, string name, Dialing dialing) : IDisposable
{
    /// <summary>Long enough for a server that is just starting, and short enough for a mistyped address.</summary>
    private static readonly TimeSpan DefaultPatience = TimeSpan.FromSeconds(3);

    private readonly Peer _peer = new(url, name, dialing);

    public V1.Orchestrator.OrchestratorClient Client => new(_peer.Calls);

    private string Server => $"the orchestrator at {Address.TextOf(url)}";

    /// <summary>The link that a user's settings describe.</summary>
    /// <exception cref="ProblemException">The URL or the folder is of no use.</exception>
    public static OrchestratorLink To(string url, string name, string? tlsFolder) =>
        new(Address.Parse(url, usesTls: tlsFolder is not null), name, Dialing.Of(tlsFolder, party: "client"));

    /// <summary>Solves a problem that has been read here, or with none those that the agents hold.</summary>
    public Task<V1.Result> SolveAsync(LoadedModel? input, V1.SolveOptions options, SolveControl control)
    {
        var request = new V1.SolveRequest { Options = options, WarmStart = control.WarmStart };
        if (input is not null) request.Model = ModelWire.ToMessage(input);
        return SolveAsync(request, control);
    }

    /// <summary>Solves there. Of the control it takes the progress and the two ways to end; the rest is in the request.</summary>
    /// <exception cref="ProblemException">The server refuses the problem or the options.</exception>
    /// <exception cref="ClusterException">The server cannot be reached, or its cluster failed.</exception>
    public async Task<V1.Result> SolveAsync(V1.SolveRequest request, SolveControl control)
    {
        var limit = request.Options is { HasPatience: true } options ? MethodOptions.PatienceOf(options) : DefaultPatience;
        using var call = await new Patience(limit).ReachAsync(Server, _ => StartAsync(request, control.Abandon), control)
            .ConfigureAwait(false);
        var cancel = new V1.CancelRequest { SolveId = call.ResponseStream.Current.SolveId };
        using var stopping = control.Stop.Register(() => _ = Client.CancelAsync(cancel));
        var parts = new List<V1.Result>();
        while (true)
        {
            var response = await NextAsync(call, greeted: null, control.Abandon).ConfigureAwait(false);
            if (response.Progress is { } progress) control.OnProgress?.Invoke(progress);
            if (response.Part is { } part) parts.Add(part);
            if (response.Result is { } result) return ResultParts.Join(parts, result);
        }
    }

    public void Dispose() => _peer.Dispose();

    /// <summary>Sends the request, and waits for the solve's id. A large one may take longer than the patience to send.</summary>
    private async Task<AsyncServerStreamingCall<V1.SolveResponse>> StartAsync(V1.SolveRequest request, CancellationToken abandon)
    {
        var call = Client.Solve(request, cancellationToken: abandon);
        await NextAsync(call, greeted: url, abandon).ConfigureAwait(false);
        return call;
    }

    private async Task<V1.SolveResponse> NextAsync(
        AsyncServerStreamingCall<V1.SolveResponse> call, Uri? greeted, CancellationToken abandon)
    {
        try
        {
            return await call.ResponseStream.MoveNext(CancellationToken.None).ConfigureAwait(false)
                ? call.ResponseStream.Current
                : throw new ClusterException(ClusterFault.Broken, $"{Server} ended the solve without a result");
        }
        catch (RpcException failure)
        {
            abandon.ThrowIfCancellationRequested();
            throw RpcFaults.FailureOf(failure, Server, greeted);
        }
    }
}
