using Parley.AgentService;
using Parley.Cluster.Seam;
using Parley.EndToEnd.Tests.Rig;
using Parley.Orchestrator;

namespace Parley.EndToEnd.Tests.Transport;

/// <summary>Rounds that are given up inside an ordering or a factorisation.</summary>
public sealed class OverdueTests
{
    /// <summary>A lone agent tests its point before it factors. Several factor first, so that one pass carries both.</summary>
    [Theory]
    [InlineData(1, 2)]
    [InlineData(3, 1)]
    public async Task A_round_cut_short_leaves_the_best_point_tested_and_the_next_step_runs(int agents, int tested)
    {
        var input = Problems.Compile(Problems.Consensus(3));
        var options = new V1.SolveOptions { Agents = agents };
        await using var session = new SolveSession([new LateHost(overdueRound: 2)], options);

        var cut = await session.SolveAsync(input, new SolveControl());

        var limited = await Problems.SolveEmbeddedAsync(Problems.Consensus(3), new(options) { MaxIterations = tested });
        Assert.Equal(V1.Status.TimeLimit, cut.Status);
        Assert.Equal(limited.Agents, cut.Agents);
        Assert.Equal(limited.Residuals, cut.Residuals);
        Assert.Equal(Problems.ConsensusOptimum(3), (await session.SolveAsync(input, new SolveControl())).Objective, 1e-6);
    }

    [Fact]
    public async Task A_set_up_cut_short_gives_the_start_and_claims_nothing_of_it()
    {
        await using var session = new SolveSession([new LateHost(overdueRound: 0)], new V1.SolveOptions());

        var cut = await session.SolveAsync(Problems.Compile(Problems.Consensus(3)), new SolveControl());

        Assert.Equal((V1.Status.TimeLimit, double.PositiveInfinity), (cut.Status, cut.Residuals.Primal));
        Assert.All(cut.Agents, agent => Assert.Equal(0, agent.Variables["level"]));
    }

    /// <summary>The frames of a round are held back until every server has been told to give up.</summary>
    [Theory]
    [InlineData(0)]
    [InlineData(2)]
    public async Task Servers_give_up_a_round_that_outlasts_a_cancel_and_agree_on_their_point(int heldRound)
    {
        var network = new ScriptedNetwork();
        await using var cluster = await new TestCluster { Network = network.Wrap }.StartAsync(3);
        using var stop = new CancellationTokenSource();
        var looks = 0;
        network.Script = async message =>
        {
            if (message is V1.RenewRequest { HasOverdueEpoch: true }) Interlocked.Increment(ref looks);
            if (message is not V1.FrameBatch batch || !batch.Pieces.Any(piece => piece.Round == heldRound)) return Fate.Delivered;

            await stop.CancelAsync();
            await Wait.UntilAsync(() => Volatile.Read(ref looks) > cluster.Agents.Count);
            return Fate.Delivered;
        };

        var cut = await cluster.Connect()
            .SolveAsync(TestCluster.RequestFor(Problems.Consensus(3)), new SolveControl { Stop = stop.Token }).InTime();

        Assert.Equal((V1.Status.Cancelled, 0), (cut.Status, cut.Recoveries));
        Assert.Single(cut.Agents.Select(agent => agent.Variables["level"]).Distinct());
        Assert.Equal(heldRound == 0, double.IsPositiveInfinity(cut.Residuals.Primal));
        Assert.InRange(cut.Iterations, 0, Math.Max(0, heldRound - 1));
    }

    /// <summary>The embedded host, with one round of the first step overdue from its beginning.</summary>
    private sealed class LateHost(int overdueRound) : ISolveHost
    {
        private readonly EmbeddedHost _host = new(threads: 2);

        public string Name => _host.Name;

        public bool IsServer => false;

        public string Url => _host.Url;

        public Task ReachAsync(CancellationToken cancellation) => _host.ReachAsync(cancellation);

        public Task<int[]> OpenAsync(Assignment assignment, CancellationToken cancellation) =>
            _host.OpenAsync(assignment, cancellation);

        public Task<RoundReport> StepAsync(RoundOrder order, CancellationToken cancellation) =>
            _host.StepAsync(order with { Overdue = new(order.Step == 0 && order.Round == overdueRound) }, cancellation);

        public Task<Conclusion[]> ConcludeAsync(ConcludeOrder order, CancellationToken cancellation) =>
            _host.ConcludeAsync(order, cancellation);

        public Task<double[]> ReadNodesAsync(NodeRange range, CancellationToken cancellation) =>
            _host.ReadNodesAsync(range, cancellation);

        public ValueTask DisposeAsync() => _host.DisposeAsync();
    }
}
