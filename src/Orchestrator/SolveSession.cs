using System.Diagnostics;
using Parley.Cluster.Results;
using Parley.Cluster.Seam;
using Parley.Methods;
using Parley.Methods.Communication.Planning;
using Parley.Modeling;
using Parley.Modeling.Splitting;
using Parley.Modeling.Stochastic;
using Parley.Orchestrator.Coordination;

namespace Parley.Orchestrator;

/// <summary>
/// Solves a problem on some hosts, once or as a series. Each later solve is of the same problem with other parameters: it
/// starts from the last answer, and keeps the plan, the analysis and the streams while the agents' interfaces stay the same.
/// </summary>
internal sealed class SolveSession : IAsyncDisposable
{
    /// <summary>A file with more agents than this is merged unless the user says otherwise: its tree would add hops.</summary>
    private const int MostKeptAgents = 256;

    private readonly ISolveHost[] _hosts;
    private readonly V1.SolveOptions _options;
    private readonly MethodKind _method;
    private readonly RoundDriver _driver;
    private AgentPlan[] _plans = [];

    /// <summary>
    /// What the hosts' current epoch was planned for. Null until a step has ended, and again once one has broken off.
    /// </summary>
    private IWorkload? _planned;
    private IReadOnlyList<AgentPoint>? _lastPoints;

    /// <param name="hosts">Where agents can run. The session disposes of them.</param>
    /// <param name="options">How to solve.</param>
    /// <exception cref="ProblemException">An option is out of its range.</exception>
    public SolveSession(ISolveHost[] hosts, V1.SolveOptions options)
    {
        _hosts = hosts;
        _options = options;
        _method = MethodOptions.SettingsOf(options).Method;
        _driver = new RoundDriver(hosts, options);
    }

    public Pacing Pacing { get; init; } = new();

    /// <summary>The most that the session's own work may use.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>What the next result starts as: the solve's id, its step, its clients, and the recoveries so far.</summary>
    public V1.Result Heading { get; init; } = new() { SolveId = NewId() };

    /// <summary>Whether two hosts may talk to each other, by their places. Null if all may.</summary>
    public Func<int, int, bool>? MayTalk { get; set; }

    public static string NewId() => Guid.NewGuid().ToString("N");

    /// <inheritdoc cref="RoundDriver.TakeOver"/>
    public void TakeOver(int firstEpoch) => _driver.TakeOver(firstEpoch);

    /// <summary>Solves a problem that the caller has.</summary>
    /// <exception cref="ProblemException">The method does not fit the problem.</exception>
    /// <exception cref="ClusterException">The cluster failed and did not recover.</exception>
    public async Task<V1.Result> SolveAsync(LoadedModel input, SolveControl control)
    {
        var began = Stopwatch.GetTimestamp();
        if (MethodCatalog.Objection(_method, input.Model) is { } objection) throw new ProblemException(objection);
        if (input.Stochastic is not null) return await SolveStochasticAsync(input, control, began).ConfigureAwait(false);

        var start = control.WarmStart is { } earlier ? WarmStart.PointsOf(input.Model, earlier) : _lastPoints;
        var agents = AgentCountFor(input, _options, _hosts.Length);
        var grouping = Regrouping.Into(input, agents, convexPieces: _method == MethodKind.DualIpm);
        var problem = new SentProblem(input, grouping, start) { Threads = Threads };
        var result = await RunAsync(problem, control, began).ConfigureAwait(false);
        _lastPoints = Assignment.CanContinueFrom(result) ? problem.Points : null;
        return result;
    }

    /// <summary>Solves the problems that the hosts hold.</summary>
    /// <exception cref="StalePlanException">A host no longer holds what it described.</exception>
    public Task<V1.Result> SolveHeldAsync(HeldProblems problems, SolveControl control)
    {
        if (control.WarmStart is not null || _options.HasAgents)
            throw new ProblemException(
                "--warm-start and --agents need a problem file: agents that hold their own are as they are");

        return RunAsync(problems, control, Stopwatch.GetTimestamp());
    }

    public async ValueTask DisposeAsync()
    {
        var closing = Array.ConvertAll(_hosts, host => host.DisposeAsync().AsTask());
        await Task.WhenAll(closing).ConfigureAwait(false);
    }

    /// <summary>How many agents a solve on that many hosts makes of the input.</summary>
    public static int AgentCountFor(LoadedModel input, V1.SolveOptions options, int hosts)
    {
        var own = input.Hints?.AgentNames.Length ?? input.Model.Agents.Count;
        if (options.HasAgents) return options.Agents;
        if (input.Stochastic is { } program)
            return options.AllAgents ? program.Tree.ScenarioCount : ScenarioCuts.PreferredCount(program, hosts);
        if (options.AllAgents || input.Hints is not null || input.Kind == InputKind.ProblemFile && own <= MostKeptAgents)
            return own;

        return hosts > 1 ? hosts : MethodCatalog.PreferredAgents(MethodOptions.SettingsOf(options).Method);
    }

    private async Task<V1.Result> SolveStochasticAsync(LoadedModel input, SolveControl control, long began)
    {
        if (control.WarmStart is not null) throw new ProblemException("--warm-start is not supported for a stochastic program");

        var whole = ScenarioShare.Whole(input.Stochastic!, AgentCountFor(input, _options, _hosts.Length));
        var workload = new ScenarioWorkload(whole, input.Warnings);
        var result = await RunAsync(workload, control, began).ConfigureAwait(false);

        // A solve that was stopped still gives its best point.
        var patience = new Patience(MethodOptions.PatienceOf(_options));
        var hosts = _driver.Seats.SelectMany((seat, place) => Enumerable.Repeat(_hosts[place], seat.AgentCount)).ToArray();
        Task<double[]> ReadAsync(NodeRange range) => patience.ReachAsync(
            $"agent {hosts[range.Agent].Name}",
            attempt => hosts[range.Agent].ReadNodesAsync(range, attempt),
            control with { Stop = default });

        await workload.CollectAsync(result, _options.FirstStageOnly ? null : control.Nodes, ReadAsync).ConfigureAwait(false);
        var seconds = Stopwatch.GetElapsedTime(began).TotalSeconds;
        result.Seconds.Collect += seconds - result.Seconds.Solve;
        result.Seconds.Solve = seconds;
        return result;
    }

    private async Task<V1.Result> RunAsync(IWorkload workload, SolveControl control, long began)
    {
        var step = new SolveStep(Heading, workload, _options, control, began);
        var isNewPlan = _planned is null || !HaveSameInterfaces(_planned, workload);
        _planned = null;
        if (isNewPlan)
        {
            var needsNeighbours = MethodCatalog.TalksToNeighbours(MethodOptions.SettingsOf(_options));
            var consent = MayTalk is null ? null : new Consent(MayTalk, needsNeighbours);
            _plans = Planner.Plan(workload.Outlines, workload.Couplings, consent, MethodOptions.SettingsOf(_options));
        }

        var load = workload.Outlines.Sum(outline => (double)outline.VariableCount + outline.RowCount) / _hosts.Length;
        var conclusions = await _driver.RunAsync(step, _plans, isNewPlan, Pacing.For(load)).ConfigureAwait(false);
        var result = step.Finish(conclusions);
        if (_hosts[0].IsServer) result.Parties.AddRange(_driver.Seats.Select(seat => seat.Name));
        if (_options.ListParticipants) ListParticipants(result, workload, conclusions);

        _planned = workload;
        Heading.Step++;
        Heading.Recoveries = 0;
        return result;
    }

    private static bool HaveSameInterfaces(IWorkload before, IWorkload now) =>
        before.Couplings.SequenceEqual(now.Couplings)
        && before.Outlines.Length == now.Outlines.Length
        && before.Outlines.Zip(now.Outlines).All(pair =>
            pair.First.SharedVariables.SequenceEqual(pair.Second.SharedVariables)
            && pair.First.Contributions.SequenceEqual(pair.Second.Contributions));

    private void ListParticipants(V1.Result result, IWorkload workload, Conclusion[] conclusions)
    {
        var servers = _driver.Seats.SelectMany(seat => Enumerable.Repeat(seat.Name, seat.AgentCount)).ToArray();
        result.Participants.AddRange(workload.Outlines.Select((outline, agent) => new V1.Participant
        {
            Name = outline.Name,
            Server = servers[agent],
            Variables = outline.VariableCount,
            Rows = outline.RowCount,
            Parent = _plans[agent].Parent,
            Neighbours = { _plans[agent].Neighbours.Select(neighbour => neighbour.Agent) },
            Messages = conclusions[agent].Messages,
            Bytes = conclusions[agent].Bytes,
        }));
    }
}
