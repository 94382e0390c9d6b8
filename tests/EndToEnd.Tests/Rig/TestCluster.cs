using Grpc.Core;
using Parley.AgentService;
using Parley.AgentService.Serving;
using Parley.Cluster.Security;
using Parley.Cluster.Serving;
using Parley.Modeling;
using Parley.Modeling.Formats.Json;
using Parley.Orchestrator;
using Parley.Orchestrator.Remote;
using Parley.Orchestrator.Serving;

namespace Parley.EndToEnd.Tests.Rig;

/// <summary>Real servers on loopback, in this process: agents named agent1, agent2 and so on, and an orchestrator.</summary>
internal sealed class TestCluster : IAsyncDisposable
{
    private static readonly Uri AnyPort = new("http://127.0.0.1:0");

    private readonly List<AgentSettings> _settings = [];
    private readonly List<IDisposable> _connections = [];

    public Scratch Folder { get; } = new();

    public RecordedLog Log { get; } = new();

    public List<WebServer> Agents { get; } = [];

    public WebServer Orchestrator { get; private set; } = null!;

    public bool UsesTls { get; init; }

    /// <summary>Wraps the calls that the servers make.</summary>
    public Func<Uri, CallInvoker, CallInvoker>? Network { get; init; }

    /// <summary>Gives the address by which the others reach an agent.</summary>
    public Func<Uri, Uri> Route { get; init; } = url => url;

    /// <summary>Changes the orchestrator's settings.</summary>
    public Func<ServerSettings, ServerSettings> Limits { get; init; } = settings => settings;

    public static V1.SolveRequest RequestFor(V1.Problem? problem, V1.SolveOptions? options = null) =>
        new() { Problem = problem, Options = options };

    public async Task<TestCluster> StartAsync(int agents)
    {
        for (var agent = 0; agent < agents; agent++)
        {
            var name = $"agent{agent + 1}";
            _settings.Add(
                new AgentSettings(SettingsOf(name)) { Name = name, StateFolder = StateOf(agent), Problem = ProblemOf(agent) });
            Agents.Add(await AgentServer.StartAsync(_settings[agent]).InTime());
        }
        AgentAddress[] addresses = [.. Agents.Select(agent => new AgentAddress(Route(agent.Url), Name: null))];
        var everyRound = new Pacing { CheckpointInterval = TimeSpan.Zero };
        Orchestrator = await OrchestratorServer.StartAsync(
            new OrchestratorSettings(Limits(SettingsOf("orchestrator")), addresses) { Pacing = everyRound }).InTime();
        return this;
    }

    /// <summary>Starts one server for each agent of the problem, holding that agent.</summary>
    public Task<TestCluster> StartHoldingAsync(V1.Problem problem)
    {
        for (var agent = 0; agent < problem.Agents.Count; agent++) WritePiece(problem, agent);
        return StartAsync(problem.Agents.Count);
    }

    /// <summary>Writes the file that an agent server reads when it starts.</summary>
    public void WritePiece(V1.Problem problem, int agent)
    {
        var own = problem.Agents[agent];
        var couplings = problem.Couplings.Where(row => own.Contributions.ContainsKey(row.Name));
        using var file = File.Create(Folder[$"agent{agent + 1}.json"]);
        ProblemJsonWriter.Write(new V1.Problem { Agents = { own }, Couplings = { couplings } }, file);
    }

    public string StateOf(int agent) => Folder[$"state{agent + 1}"];

    /// <summary>How that party dials, with a certificate from the cluster's authority if it has TLS.</summary>
    public Dialing DialingOf(string party)
    {
        if (!UsesTls) return new Dialing(Tls: null);

        using var authority = new CertificateAuthority(Folder["tls"]);
        var folder = Path.Combine(Folder["tls"], party);
        if (!Directory.Exists(folder)) authority.Issue(party, DateTimeOffset.UtcNow.AddDays(1));
        return new Dialing(new TlsFolder(folder));
    }

    public OrchestratorLink Connect(string client = "client") =>
        Keep(new OrchestratorLink(Orchestrator.Url, "orchestrator", DialingOf(client)));

    public V1.Agent.AgentClient ConnectToAgent(int agent, string caller = "orchestrator") =>
        new(Keep(new Peer(Agents[agent].Url, identity: null, DialingOf(caller))).Calls);

    public async Task<V1.Result> SolveAsync(V1.Problem? problem, V1.SolveOptions? options = null)
    {
        using var link = new OrchestratorLink(Orchestrator.Url, "orchestrator", DialingOf("client"));
        return await link.SolveAsync(RequestFor(problem, options), new SolveControl()).InTime();
    }

    /// <summary>Stops an agent server at once, so that it loses all but its files, and starts it again on its port.</summary>
    public async Task RestartAsync(int agent, Action? meanwhile = null)
    {
        var (settings, url) = (_settings[agent], Agents[agent].Url);
        await Agents[agent].DisposeAsync().AsTask().InTime();
        meanwhile?.Invoke();
        Agents[agent] = await AgentServer.StartAsync(
            settings with { Server = settings.Server with { Listen = url }, Problem = ProblemOf(agent) }).InTime();
    }

    /// <summary>Stops an agent server for good.</summary>
    public async Task RemoveAsync(int agent)
    {
        await Agents[agent].DisposeAsync().AsTask().InTime();
        Agents.RemoveAt(agent);
    }

    public async ValueTask DisposeAsync()
    {
        _connections.ForEach(connection => connection.Dispose());
        foreach (var server in Agents.Prepend(Orchestrator)) await server.DisposeAsync().AsTask().InTime();
        Folder.Dispose();
    }

    private OwnProblem? ProblemOf(int agent) =>
        Folder[$"agent{agent + 1}.json"] is var path && File.Exists(path)
            ? new OwnProblem(path, new ReadOptions(), StateOf(agent))
            : null;

    private ServerSettings SettingsOf(string party) =>
        new(Address.Parse(AnyPort.ToString(), UsesTls))
        {
            Dialing = DialingOf(party) with { Interpose = Network },
            LogSink = Log,
        };

    private T Keep<T>(T connection) where T : IDisposable
    {
        _connections.Add(connection);
        return connection;
    }
}
