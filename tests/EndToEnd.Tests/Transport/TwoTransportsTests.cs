using Parley.EndToEnd.Tests.Rig;

namespace Parley.EndToEnd.Tests.Transport;

public sealed class TwoTransportsTests
{
    [Theory]
    [MemberData(nameof(Problems.Methods), MemberType = typeof(Problems))]
    public async Task Servers_and_embedded_agents_give_the_optimum_with_the_same_bits_and_counts(string method)
    {
        var (problem, options) = (Problems.ConsensusFor(method, 5), new V1.SolveOptions { Method = method, Tolerance = 1e-6 });
        await using var cluster = await new TestCluster().StartAsync(3);

        var embedded = await Problems.SolveEmbeddedAsync(problem, options);

        Assert.Equal(V1.Status.Optimal, embedded.Status);
        Assert.Equal(Problems.ConsensusOptimum(5), embedded.Objective, 1e-3);
        Assert.Equal(2, embedded.Couplings["total"].Dual, 1e-2);
        foreach (var other in new[]
        {
            await cluster.SolveAsync(problem, options),
            await Problems.SolveEmbeddedAsync(problem, options, threads: 4),
        })
        {
            Problems.AssertSameAnswer(embedded, other);
            Assert.Equal(embedded.Communication, other.Communication);
        }
    }

    [Fact]
    public async Task Many_agents_on_a_server_share_one_stream_for_each_channel()
    {
        var network = new ScriptedNetwork();
        var (openings, batches, frames) = (0, 0, 0);
        network.Script = message =>
        {
            if (message is not V1.FrameBatch batch) return Task.FromResult(Fate.Delivered);

            Interlocked.Add(ref openings, batch is { Sequence: 0, Seat: 0 } ? 1 : 0);
            Interlocked.Increment(ref batches);
            Interlocked.Add(ref frames, batch.Pieces.Count);
            return Task.FromResult(Fate.Delivered);
        };
        await using var cluster = await new TestCluster { Network = network.Wrap }.StartAsync(2);

        var result = await cluster.SolveAsync(Problems.Consensus(400), new V1.SolveOptions { AllAgents = true });

        Assert.Equal((V1.Status.Optimal, 400), (result.Status, result.Communication.Agents));
        Assert.Equal(1, result.Objective / Problems.ConsensusOptimum(400), 1e-7);
        Assert.Equal(2, openings);
        Assert.True(batches < frames, $"{frames} frames went in {batches} batches");
    }

    [Fact]
    public async Task What_the_orchestrator_receives_in_a_round_does_not_grow_with_the_agents()
    {
        const int largestReply = 100;
        var network = new ScriptedNetwork();
        var replies = new System.Collections.Concurrent.ConcurrentBag<V1.LocalStepResponse>();
        network.Script = message =>
        {
            if (message is V1.LocalStepResponse reply) replies.Add(reply);
            return Task.FromResult(Fate.Delivered);
        };
        await using var cluster = await new TestCluster { Network = network.Wrap }.StartAsync(2);

        await cluster.SolveAsync(Problems.Consensus(2000), new V1.SolveOptions { Agents = 2 });

        var sizes = replies.ToLookup(reply => reply.Verdict, reply => reply.CalculateSize());
        Assert.InRange(sizes[V1.Verdict.Running].Max(), 1, largestReply);
        Assert.True(sizes[V1.Verdict.Optimal].Min() > 100 * largestReply);
    }

    [Fact]
    public async Task A_lone_agent_costs_two_hops_for_each_call_and_never_leaves_the_callers_thread()
    {
        var (caller, rounds) = (Environment.CurrentManagedThreadId, new List<(int Thread, uint Hops)>());
        var control = new Orchestrator.SolveControl
        {
            OnProgress = progress => rounds.Add((Environment.CurrentManagedThreadId, progress.Hops)),
        };

        var result = await Problems.SolveEmbeddedAsync(
            Problems.Consensus(3), new V1.SolveOptions { Agents = 1 }, control, threads: 4);

        Assert.All(rounds, round => Assert.Equal(caller, round.Thread));
        Assert.Equal(rounds[^1].Hops, result.Communication.Hops);
        Assert.Equal(result.Communication.Hops, result.Communication.Messages);
    }
}
