using Grpc.Core;
using Parley.AgentService;
using Parley.AgentService.Serving;
using Parley.Cluster.Seam;
using Parley.Cluster.Serving;
using Parley.EndToEnd.Tests.Rig;
using Parley.Modeling;

namespace Parley.EndToEnd.Tests.Security;

/// <summary>What the holder of a good certificate may do, by the name in it.</summary>
public sealed class IdentityTests
{
    [Fact]
    public async Task An_agent_takes_rounds_only_from_its_orchestrator_and_parameters_only_from_its_owner()
    {
        await using var cluster = await new TestCluster { UsesTls = true }.StartHoldingAsync(Problems.Consensus(2));
        var neighbour = cluster.ConnectToAgent(0, caller: "agent2");
        var change = new V1.SetParametersRequest { Parameters = { ["target"] = 2 } };
        Task[] calls =
        [
            neighbour.DescribeAsync(new()).ResponseAsync,
            neighbour.OpenAsync(new()).ResponseAsync,
            neighbour.LocalStepAsync(new()).ResponseAsync,
            neighbour.ConcludeAsync(new()).ResponseAsync,
            neighbour.RenewAsync(new()).ResponseAsync,
            neighbour.CloseAsync(new()).ResponseAsync,
            neighbour.SetParametersAsync(change).ResponseAsync,
            cluster.ConnectToAgent(0).SetParametersAsync(change).ResponseAsync,
        ];

        foreach (var call in calls)
            Assert.Equal(StatusCode.PermissionDenied, (await Assert.ThrowsAsync<RpcException>(call.InTime)).StatusCode);
        await cluster.ConnectToAgent(0, caller: "agent1").SetParametersAsync(change).ResponseAsync.InTime();
    }

    [Fact]
    public async Task Frames_in_another_agents_name_are_refused_and_the_solve_goes_on()
    {
        var network = new ScriptedNetwork();
        await using var cluster = await new TestCluster { UsesTls = true, Network = network.Wrap }.StartAsync(3);
        RpcException? refusal = null;
        network.Once<V1.LocalStepRequest>(step => step.Round == 0, async step =>
        {
            using var call = cluster.ConnectToAgent(2, caller: "agent2").ShareVector();
            await call.RequestStream.WriteAsync(new V1.FrameBatch { SolveId = step.SolveId, Epoch = step.Epoch, Seat = 0 })
                .InTime();
            refusal = await Assert.ThrowsAsync<RpcException>(() => call.ResponseStream.MoveNext().InTime());
        });

        var result = await cluster.SolveAsync(Problems.Consensus(3));

        Assert.Equal(StatusCode.PermissionDenied, refusal!.StatusCode);
        Assert.Contains("the caller is 'agent2'", refusal.Status.Detail);
        Assert.Equal((V1.Status.Optimal, 0), (result.Status, result.Recoveries));
    }

    [Fact]
    public async Task One_agents_certificate_does_not_serve_as_anothers()
    {
        await using var cluster = await new TestCluster { UsesTls = true }.StartAsync(2);
        var anyPort = new Uri("https://127.0.0.1:0");
        var borrowed = new ServerSettings(anyPort) { Dialing = cluster.DialingOf("agent1"), LogSink = cluster.Log };
        await Assert.ThrowsAsync<ProblemException>(
            () => AgentServer.StartAsync(new AgentSettings(borrowed) { Name = "agent2" }).InTime());

        await cluster.SolveAsync(Problems.Consensus(2));
        var url = cluster.Agents[1].Url;
        await cluster.RemoveAsync(1);
        cluster.Agents.Add(await AgentServer.StartAsync(new AgentSettings(borrowed with { Listen = url })).InTime());
        var refusal = await Assert.ThrowsAsync<ClusterException>(() => cluster.SolveAsync(Problems.Consensus(2)));

        Assert.Contains("is for 'agent1', not 'agent2'", refusal.Message);
    }

    [Fact]
    public async Task Only_the_client_that_started_a_solve_can_cancel_it()
    {
        var network = new ScriptedNetwork();
        await using var cluster = await new TestCluster { UsesTls = true, Network = network.Wrap }.StartAsync(1);
        var (owner, stranger) = (cluster.Connect("client").Client, cluster.Connect("stranger").Client);

        async Task<V1.Status> StatusWhenCancelledByAsync(V1.Orchestrator.OrchestratorClient canceller)
        {
            network.Once<V1.LocalStepRequest>(step => step.Round == 1, async step =>
            {
                var refusal = await Record.ExceptionAsync(
                    () => canceller.CancelAsync(new() { SolveId = step.SolveId }).ResponseAsync.InTime());
                Assert.Equal(canceller == owner ? null : StatusCode.NotFound, (refusal as RpcException)?.StatusCode);
            });
            return (await cluster.SolveAsync(Problems.Consensus(2))).Status;
        }

        Assert.Equal(V1.Status.Optimal, await StatusWhenCancelledByAsync(stranger));
        Assert.Equal(V1.Status.Cancelled, await StatusWhenCancelledByAsync(owner));
    }
}
