using System.Runtime.InteropServices;
using Google.Protobuf;
using Grpc.Core;
using Parley.AgentService.Ownership;
using Parley.Cluster.Seam;
using Parley.Cluster.Serving;
using Parley.Cluster.Wire;
using Parley.Methods.Communication;
using Parley.Modeling;

namespace Parley.AgentService.Serving;

/// <summary>The <c>Agent</c> service: it checks who is calling, and passes the call to its solve.</summary>
internal sealed class AgentEndpoint(AgentSite site, SolveTable solves, Admission admission) : V1.Agent.AgentBase
{
    private AgentSettings Settings => site.Settings;

    public override Task<V1.DescribeResponse> Describe(V1.DescribeRequest request, ServerCallContext context)
    {
        RequireOrchestrator(context, request.SolveId);
        var known = solves.TryFind(request.SolveId);
        if (known is null) admission.RequireOpen();

        var description = new V1.DescribeResponse { Name = Settings.Name ?? "" };
        if (Settings.Consent.ObjectionToClients(request.Clients, Settings.Name) is { } objection)
        {
            site.Audit.Refusal(request.SolveId, request.Clients, objection);
            description.RefusesClient = true;
            return Task.FromResult(description);
        }

        description.Peers.AddRange(Settings.Consent.Peers);
        description.NextEpoch = known?.NextEpoch ?? 0;
        if (Settings.Problem is { } problem)
        {
            if (request.SendsProblem) description.Outline = new V1.Outline();
            else DescribeOwn(problem, known, description);
        }
        return Task.FromResult(description);
    }

    public override Task<V1.OpenResponse> Open(V1.OpenRequest request, ServerCallContext context)
    {
        RequireOrchestrator(context, request.SolveId);
        var assignment = AssignmentWire.AssignmentOf(request);
        var solve = solves.Admit(request.SolveId, MethodOptions.Wait(request.LeaseSeconds));
        try
        {
            return Task.FromResult(new V1.OpenResponse { Checkpoints = { solve.Open(assignment) } });
        }
        catch (StalePlanException)
        {
            return Task.FromResult(new V1.OpenResponse { NeedsNewPlan = true });
        }
    }

    public override async Task<V1.LocalStepResponse> LocalStep(V1.LocalStepRequest request, ServerCallContext context)
    {
        RequireOrchestrator(context, request.SolveId);
        var order = new RoundOrder(request.Epoch, request.Step, request.Round, request.Clock, request.Checkpoint)
        {
            GoOnBelow = request.GoOnBelow,
            MayConclude = request.MayConclude,
        };
        var report = await solves.Renew(request.SolveId).StepAsync(order);
        return RoundWire.ToMessage(report with { IsLeaving = solves.IsLeaving });
    }

    public override Task<V1.ConcludeResponse> Conclude(V1.ConcludeRequest request, ServerCallContext context)
    {
        RequireOrchestrator(context, request.SolveId);
        var sense = request.Maximize ? ObjectiveSense.Maximize : ObjectiveSense.Minimize;
        var conclusions = solves.Renew(request.SolveId)
            .Conclude(new ConcludeOrder(request.Epoch, request.Summary ?? new(), sense));
        if (solves.IsLeaving && request.Summary?.Status == V1.Status.Cancelled) solves.Suspend(request.SolveId);
        return Task.FromResult(new V1.ConcludeResponse { Agents = { conclusions.Select(RoundWire.ToMessage) } });
    }

    public override Task<V1.ReadNodesResponse> ReadNodes(V1.ReadNodesRequest request, ServerCallContext context)
    {
        RequireOrchestrator(context, request.SolveId);
        var range = new NodeRange(request.Agent, request.Offset, request.Count);
        var numbers = solves.Renew(request.SolveId).ReadNodes(request.Epoch, range);
        return Task.FromResult(
            new V1.ReadNodesResponse { Numbers = ByteString.CopyFrom(MemoryMarshal.AsBytes(numbers.AsSpan())) });
    }

    public override Task<V1.RenewResponse> Renew(V1.RenewRequest request, ServerCallContext context)
    {
        RequireOrchestrator(context, request.SolveId);
        if (!request.HasOverdueEpoch && solves.TryFind(request.SolveId) is null) return Task.FromResult(new V1.RenewResponse());

        var solve = solves.Renew(request.SolveId);
        if (request.HasOverdueEpoch) solve.CutShort(request.OverdueEpoch);
        return Task.FromResult(solve.Pulse());
    }

    public override Task<V1.CloseResponse> Close(V1.CloseRequest request, ServerCallContext context)
    {
        RequireOrchestrator(context, request.SolveId);
        solves.Free(request.SolveId, "it is over");
        return Task.FromResult(new V1.CloseResponse());
    }

    public override Task ShareVector(
        IAsyncStreamReader<V1.FrameBatch> requestStream, IServerStreamWriter<V1.FrameBatch> responseStream,
        ServerCallContext context) =>
        CarryAsync(Channel.Vector, requestStream, responseStream, context);

    public override Task MinReduce(
        IAsyncStreamReader<V1.FrameBatch> requestStream, IServerStreamWriter<V1.FrameBatch> responseStream,
        ServerCallContext context) =>
        CarryAsync(Channel.Reduction, requestStream, responseStream, context);

    public override Task<V1.SetParametersResponse> SetParameters(V1.SetParametersRequest request, ServerCallContext context)
    {
        var caller = OwnerAccess.Require(context, Settings);
        var problem = Settings.Problem ?? throw RpcFaults.Refusal(StatusCode.FailedPrecondition, "the server holds no problem");
        site.Audit.RequireWritable();
        try
        {
            var changes = ParameterWire.SettingsOf(request.Parameters);
            site.Audit.Parameters(caller, changes, request.Reset, problem.Set(changes, request.Reset).Digest);
        }
        catch (ProblemException fault)
        {
            // The owner may see its own names.
            throw RpcFaults.Refusal(StatusCode.InvalidArgument, fault.Message);
        }
        return Task.FromResult(new V1.SetParametersResponse());
    }

    /// <summary>A solve that is under way looks at the file itself, when its next step begins.</summary>
    private static void DescribeOwn(OwnProblem problem, HostedSolve? known, V1.DescribeResponse description)
    {
        var revision = known is null ? problem.Refresh() : problem.Current;
        description.Outline = revision.Outline;
        description.HasUnsavedParameters = problem.HasUnsavedParameters;
        var last = known?.LastAnswer ?? problem.LastAnswer;
        if (!OwnPart.Fits(last, revision)) return;

        description.LastAnswer = Assignment.AnswerIdOf(last!);
        description.HasChanged = last!.ModelDigest != revision.Digest;
    }

    private void RequireOrchestrator(ServerCallContext context, string solveId)
    {
        FaultInterceptor.Label(context, solveId);
        Caller.Require(context, Settings.OrchestratorName, "the orchestrator");
    }

    private async Task CarryAsync(
        Channel channel, IAsyncStreamReader<V1.FrameBatch> incoming, IServerStreamWriter<V1.FrameBatch> outgoing,
        ServerCallContext context)
    {
        if (!await incoming.MoveNext(context.CancellationToken)) return;

        var first = incoming.Current;
        FaultInterceptor.Label(context, first.SolveId);
        await solves.Find(first.SolveId).MeshOf(first.Epoch).AcceptAsync(channel, incoming, outgoing, context);
    }
}
