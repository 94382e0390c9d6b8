using Parley.Cluster.Seam;
using Parley.Methods;
using Parley.Methods.Communication;
using Parley.Methods.Kkt;

namespace Parley.AgentService.Running;

/// <summary>Takes over a frame for an agent on another host.</summary>
internal delegate void FrameRoute(int sender, int receiver, Channel channel, Frame frame);

/// <summary>The agents that one host runs in one epoch of a solve. They have consecutive indices.</summary>
internal sealed class AgentGroup : IDisposable
{
    private readonly HostedAgent[] _agents;
    private readonly Scheduler _scheduler;
    private readonly FrameRoute? _elsewhere;
    private readonly int _first;
    private (long Messages, long Bytes) _reported;

    /// <param name="tasks">The agents, of which only the plans are taken.</param>
    /// <param name="threads">How many threads the agents have between them.</param>
    /// <param name="elsewhere">The way to the other hosts, if there are any.</param>
    /// <param name="showsPieces">Whether they may send Schur complements in pieces.</param>
    public AgentGroup(AgentTask[] tasks, int threads, FrameRoute? elsewhere, bool showsPieces = true)
    {
        _first = tasks[0].Plan.Agent;
        _elsewhere = elsewhere;
        _scheduler = new Scheduler(Math.Min(threads, tasks.Length), isAlone: elsewhere is null);
        _agents = new HostedAgent[tasks.Length];
        var analyses = new SharedAnalyses();
        for (var index = 0; index < tasks.Length; index++)
        {
            var resources = new FactorResources(Math.Max(1, threads / tasks.Length), threads)
            {
                ShowsPieces = showsPieces,
                Analyses = analyses,
            };
            _agents[index] = new HostedAgent(this, tasks[index].Plan, resources);
        }
    }

    /// <inheritdoc cref="Scheduler.State"/>
    public (bool IsIdle, bool IsInRound) State => _scheduler.State;

    /// <inheritdoc cref="Scheduler.HasFinished"/>
    public bool HasFinished => _scheduler.HasFinished;

    /// <inheritdoc cref="Scheduler.IsCutShort"/>
    public bool IsCutShort => _scheduler.IsCutShort;

    public bool Hosts(int agent) => (uint)(agent - _first) < (uint)_agents.Length;

    /// <summary>Begins a step: new programs, on the analyses of the steps before.</summary>
    public void Load(AgentTask[] tasks, SolveSettings settings)
    {
        for (var index = 0; index < _agents.Length; index++) _agents[index].Load(tasks[index], settings);
    }

    /// <param name="clock">The logical clock of the last call of the orchestrator that the round has waited for.</param>
    public Task RunRoundAsync(long clock)
    {
        foreach (var agent in _agents) agent.Links.Observe(clock);
        return _scheduler.RunRoundAsync(_agents);
    }

    /// <summary>The reply to a call with this clock, for the round that has just ended.</summary>
    public RoundReport Report(long clock)
    {
        long messages = 0, bytes = 0;
        foreach (var agent in _agents)
        {
            clock = Math.Max(clock, agent.Links.Clock);
            messages += agent.Links.MessagesSent;
            bytes += agent.Links.BytesSent;
        }
        var report = new RoundReport(_agents[0].Progress, clock + 1, messages - _reported.Messages, bytes - _reported.Bytes);
        _reported = (messages, bytes);
        return report;
    }

    /// <summary>Passes a frame to its receiver, here or elsewhere.</summary>
    public void Route(int sender, int receiver, Channel channel, Frame frame)
    {
        if (!Hosts(receiver))
        {
            _elsewhere!(sender, receiver, channel, frame);
            return;
        }
        var agent = _agents[receiver - _first];
        if (agent.Mailbox.Put(sender, channel, frame)) _scheduler.Wake(agent);
    }

    public void Persist(IStateArchive archive)
    {
        foreach (var agent in _agents) agent.Persist(archive);
    }

    public Conclusion[] Conclude() => Array.ConvertAll(_agents, agent => agent.Conclude());

    /// <inheritdoc cref="Scheduler.CutShort"/>
    public void CutShort() => _scheduler.CutShort();

    /// <inheritdoc cref="Scheduler.Abort"/>
    public void Abort(Exception failure) => _scheduler.Abort(failure);

    public void Dispose() => _scheduler.Dispose();
}
