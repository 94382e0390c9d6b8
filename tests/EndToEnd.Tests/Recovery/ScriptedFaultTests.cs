using Parley.EndToEnd.Tests.Rig;

namespace Parley.EndToEnd.Tests.Recovery;

/// <summary>
/// One fault at one message, and then the answer must have the bits of the fault-free one. The default method meets each fault at
/// every message of a round, and the others at a seeded sample, or with PARLEY_THOROUGH set at every one too.
/// </summary>
public sealed class ScriptedFaultTests
{
    private const int Servers = 2;
    private const int FaultyRound = 2;
    private const int Sample = 2;

    private enum Fault
    {
        Drop,
        Duplicate,
        Delay,
        Crash,
    }

    [Theory]
    [MemberData(nameof(Problems.Methods), MemberType = typeof(Problems))]
    public async Task A_fault_at_any_point_of_a_round_leaves_the_answer_as_it_was(string method)
    {
        var network = new ScriptedNetwork();
        await using var cluster = await new TestCluster { Network = network.Wrap }.StartAsync(Servers);
        var problem = Problems.ConsensusFor(method, Servers);
        var options = new V1.SolveOptions { Method = method, MaxIterations = FaultyRound + 1, Tolerance = 1e-10 };
        var expected = await Problems.SolveEmbeddedAsync(problem, options);
        var round = await cluster.SolveAsync(problem, options) is { Iterations: >= FaultyRound } ? FaultyRound : 1;
        var messages = await CountMessagesAsync(cluster, network, problem, options, round);

        var random = new Random(7);
        var isThorough = method == "ipm-tree" || Environment.GetEnvironmentVariable("PARLEY_THOROUGH") is not null;
        foreach (var fault in Enum.GetValues<Fault>())
        {
            foreach (var point in isThorough ? Enumerable.Range(0, messages) : Enumerable.Range(0, Sample)
                .Select(_ => random.Next(messages)))
            {
                var seen = -1;
                var victim = random.Next(Servers);
                network.Script = message => IsIn(round, message) && Interlocked.Increment(ref seen) == point
                    ? InflictAsync(fault, cluster, victim)
                    : Task.FromResult(Fate.Delivered);

                var result = await cluster.SolveAsync(problem, options);

                Problems.AssertSameAnswer(expected, result);

                // In the last round a server may crash after it has given its point.
                var mayBeOver = fault is Fault.Crash && expected.Status == V1.Status.Optimal && expected.Iterations <= round;
                if (seen >= point && !mayBeOver) Assert.Equal(fault is Fault.Drop or Fault.Crash, result.Recoveries > 0);
            }
        }
        Assert.True(round == 1 || cluster.Log.Has("goes on from the checkpoint"));
        Assert.False(cluster.Log.Has("internal error"));
    }

    [Fact]
    public async Task A_fault_in_any_call_outside_the_rounds_leaves_the_answer_as_it_was()
    {
        var network = new ScriptedNetwork();
        await using var cluster = await new TestCluster { Network = network.Wrap }.StartAsync(Servers);

        // Only a solve that ends with no verdict needs the call to conclude.
        var options = new V1.SolveOptions { MaxIterations = 1 };
        var expected = await Problems.SolveEmbeddedAsync(Problems.Consensus(3), options);
        Type[] kinds =
        [
            typeof(V1.DescribeResponse), typeof(V1.OpenRequest), typeof(V1.OpenResponse), typeof(V1.FrameBatch),
            typeof(V1.ConcludeRequest),
            typeof(V1.ConcludeResponse),
        ];
        foreach (var (kind, fault) in kinds.SelectMany(_ => Enum.GetValues<Fault>(), (kind, fault) => (kind, fault)))
        {
            var seen = 0;
            network.Script = message => message.GetType() == kind && Interlocked.Increment(ref seen) == 1
                ? InflictAsync(fault, cluster, victim: 1)
                : Task.FromResult(Fate.Delivered);

            Problems.AssertSameAnswer(expected, await cluster.SolveAsync(Problems.Consensus(3), options));
            Assert.InRange(seen, 1, int.MaxValue);
        }
    }

    /// <summary>Replies do not say their round, but the iteration that they report rises with it.</summary>
    private static bool IsIn(int round, object message) => message switch
    {
        V1.LocalStepRequest request => request.Round == round,
        V1.FrameBatch batch => batch.Pieces.Any(piece => piece.Round == round),
        V1.LocalStepResponse response => response.Iterations == round,
        _ => false,
    };

    private static async Task<int> CountMessagesAsync(
        TestCluster cluster, ScriptedNetwork network, V1.Problem problem, V1.SolveOptions options, int round)
    {
        var count = 0;
        network.Script = message =>
        {
            if (IsIn(round, message)) Interlocked.Increment(ref count);
            return Task.FromResult(Fate.Delivered);
        };
        await cluster.SolveAsync(problem, options);
        Assert.True(count > Servers, $"round {round} has only {count} messages");
        return count;
    }

    private static async Task<Fate> InflictAsync(Fault fault, TestCluster cluster, int victim)
    {
        if (fault == Fault.Delay) await Task.Delay(10);
        if (fault == Fault.Crash) await Task.Run(() => cluster.RestartAsync(victim));
        return fault switch
        {
            Fault.Drop => Fate.Dropped,
            Fault.Duplicate => Fate.Duplicated,
            _ => Fate.Delivered,
        };
    }
}
