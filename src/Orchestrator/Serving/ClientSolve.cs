using System.Diagnostics;
using Microsoft.Extensions.Logging;
using Parley.Cluster.Serving;
using Parley.Cluster.Wire;
using Parley.Modeling;
using Parley.Orchestrator.Remote;

namespace Parley.Orchestrator.Serving;

/// <summary>
/// A client's solve or series on the orchestrator: its problem, the parameters set so far, and the means to stop it.
/// </summary>
internal sealed class ClientSolve(
    string id, string? client, V1.SolveRequest request, ClusterSolve cluster, ILogger log, Action onEnd)
    : IAsyncDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private LoadedModel? _input;
    private bool _isFirstStep = true;

    public string Id => id;

    public string? Client => client;

    public bool IsStopped => _stop.IsCancellationRequested;

    public void Stop() => _ = _stop.CancelAsync();

    /// <summary>Solves once more, with these parameters on top of the earlier ones.</summary>
    public async Task<V1.Result> StepAsync(IDictionary<string, double>? parameters, SolveControl control)
    {
        using var activity = Telemetry.Traces.StartActivity("solve")?.SetTag("parley.solve", id);
        var began = Stopwatch.GetTimestamp();
        if (_isFirstStep) _input = Compile();
        if (parameters is not null && SettingsOf(parameters) is [_, ..] settings) _input = _input!.With(settings);
        var readSeconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        control = control with { Stop = _stop.Token, WarmStart = _isFirstStep ? request.WarmStart : null };
        _isFirstStep = false;

        var result = await cluster.SolveAsync(_input, control);
        result.Seconds.Read = readSeconds;
        activity?.SetTag("parley.method", result.Method).SetTag("parley.status", result.Status.ToString());
        Telemetry.SolveDuration.Record(
            result.Seconds.Solve, new("method", result.Method), new("status", result.Status.ToString()));
        ServerLog.Ended(log, id, result.Status, result.Iterations, result.Seconds.Solve);
        return result;
    }

    public async ValueTask DisposeAsync()
    {
        await cluster.DisposeAsync();
        onEnd();
    }

    private LoadedModel? Compile()
    {
        var options = new ReadOptions { Settings = SettingsOf(request.Parameters) };
        return request.Problem is { } problem ? ProblemCompiler.Compile(problem, options)
            : request.Model is { } model ? ModelWire.ModelOf(model) : null;
    }

    private ParameterSetting[] SettingsOf(IDictionary<string, double> parameters)
    {
        if (parameters.Count > 0 && request.Problem is null)
            throw new ProblemException("parameters need a `problem`: an agent that holds its own takes them only from its owner");

        return ParameterWire.SettingsOf(parameters);
    }
}
