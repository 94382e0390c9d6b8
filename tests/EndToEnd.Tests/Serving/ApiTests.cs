using System.Diagnostics;
using System.Diagnostics.Metrics;
using System.Net;
using System.Text.Json.Nodes;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Net.Client;
using Grpc.Reflection.V1;
using Parley.Cluster.Results;
using Parley.Cluster.Seam;
using Parley.Cluster.Serving;
using Parley.EndToEnd.Tests.Rig;

namespace Parley.EndToEnd.Tests.Serving;

public sealed class ApiTests
{
    private static readonly string ProblemFile = $"// A comment.\n{JsonFormatter.Default.Format(Problems.Consensus(2))}";

    [Theory]
    [InlineData("allAgents=true")]
    [InlineData("agents=all&as-published=false&list_participants")]
    public async Task A_problem_file_posted_over_http_comes_back_as_a_result_file(string options)
    {
        await using var cluster = await new TestCluster().StartAsync(2);

        var (status, body) = await PostAsync(cluster, $"?set=agent1.target=3&max_iterations=50&{options}", ProblemFile);

        Assert.Equal(HttpStatusCode.OK, status);
        Assert.Equal(0.5, V1.Result.Parser.ParseJson(body).Objective, 1e-6);
    }

    [Theory]
    [InlineData("", """{"agents": [{"nmae": "a"}]}""", HttpStatusCode.BadRequest, "name")]
    [InlineData("?tolerence=1", "", HttpStatusCode.BadRequest, "tolerance")]
    [InlineData("?agents=many", "", HttpStatusCode.BadRequest, "cannot be 'many'")]
    [InlineData("", """// Its line ends are gone.{"agents": []}""", HttpStatusCode.BadRequest, "--data-binary")]
    [InlineData("r", "", HttpStatusCode.NotFound, "POST a problem file to /v1/solve")]
    [InlineData("", "", HttpStatusCode.BadRequest, "no agent of the cluster holds a problem")]
    public async Task A_bad_post_gets_the_standard_status_and_the_cause(
        string query, string body, HttpStatusCode expected, string cause)
    {
        await using var cluster = await new TestCluster().StartAsync(1);

        var (status, answer) = await PostAsync(cluster, query, body);

        Assert.Equal(expected, status);
        Assert.Contains(cause, answer);
        Assert.Contains(cause, (string?)JsonNode.Parse(answer)!["message"]);
        Assert.Equal(0, cluster.Orchestrator.Admission.Running);
    }

    [Fact]
    public async Task Health_and_reflection_answer_on_the_same_port_and_health_follows_draining()
    {
        await using var cluster = await new TestCluster().StartAsync(1);
        using var channel = DefaultChannel(cluster);
        var health = new Health.HealthClient(channel);
        using var reflection = new ServerReflection.ServerReflectionClient(channel).ServerReflectionInfo();

        await reflection.RequestStream.WriteAsync(new ServerReflectionRequest { ListServices = "" }).InTime();
        await reflection.ResponseStream.MoveNext().InTime();
        var before = await health.CheckAsync(new()).ResponseAsync.InTime();
        await reflection.RequestStream.CompleteAsync().InTime();
        await cluster.Orchestrator.DrainAsync().InTime();
        var after = await health.CheckAsync(new()).ResponseAsync.InTime();

        Assert.Contains(
            reflection.ResponseStream.Current.ListServicesResponse.Service, service => service.Name == "parley.v1.Orchestrator");
        Assert.Equal(["Serving", "NotServing"], new[] { before, after }.Select(answer => answer.Status.ToString()));
    }

    [Fact]
    public async Task A_problem_and_a_result_over_four_megabytes_pass_with_a_clients_default_settings()
    {
        var names = Enumerable.Range(0, 1200).Select(index => $"x{index}".PadRight(4000, '_')).ToArray();
        var agent = new V1.AgentProblem
        {
            Name = "a",
            Variables = { names.Select(name => new V1.Variable { Name = name, Lower = 1, Upper = 1 }) },
        };
        await using var cluster = await new TestCluster().StartAsync(1);
        using var channel = DefaultChannel(cluster);

        using var call = new V1.Orchestrator.OrchestratorClient(channel)
            .Solve(TestCluster.RequestFor(new V1.Problem { Agents = { agent } }));
        var events = await call.ResponseStream.ReadAllAsync().ToListAsync().AsTask().InTime();

        var result = ResultParts.Join([.. events.Select(response => response.Part).OfType<V1.Result>()], events[^1].Result);
        Assert.Equal(names, result.Agents.Single().Variables.Keys);
    }

    [Fact]
    public async Task A_problem_past_the_message_limit_is_refused_with_what_to_set()
    {
        await using var cluster =
            await new TestCluster { Limits = settings => settings with { MaxMessageMebibytes = 1 } }.StartAsync(1);

        var refusal = await Assert.ThrowsAsync<ClusterException>(
            () => cluster.SolveAsync(new V1.Problem { Name = new string('x', 2 << 20) }));
        var (status, answer) = await PostAsync(cluster, "", new string(' ', 2 << 20));

        Assert.Equal((ClusterFault.Exhausted, HttpStatusCode.TooManyRequests), (refusal.Fault, status));
        Assert.All([refusal.Message, answer], text => Assert.Contains("--max-message", text));
    }

    [Fact]
    public async Task A_solve_past_the_limit_on_solves_is_refused_while_the_first_goes_on()
    {
        var network = new ScriptedNetwork();
        await using var cluster =
            await new TestCluster { Network = network.Wrap, Limits = settings => settings with { MaxSolves = 1 } }.StartAsync(1);
        ClusterException? refusal = null;
        network.Once<V1.LocalStepRequest>(_ => true, async _ =>
            refusal = await Assert.ThrowsAsync<ClusterException>(() => cluster.SolveAsync(Problems.Consensus(2))));

        V1.Result[] results = [await cluster.SolveAsync(Problems.Consensus(2)), await cluster.SolveAsync(Problems.Consensus(2))];

        Assert.All(results, result => Assert.Equal(V1.Status.Optimal, result.Status));
        Assert.Equal(ClusterFault.Exhausted, refusal!.Fault);
        Assert.Contains("--max-solves", refusal.Message);
    }

    [Fact]
    public async Task A_server_past_its_memory_limit_takes_no_solve()
    {
        await using var cluster =
            await new TestCluster { Limits = settings => settings with { MaxMemoryMebibytes = 0 } }.StartAsync(1);

        Assert.Contains("--max-memory",
            (await Assert.ThrowsAsync<ClusterException>(() => cluster.SolveAsync(Problems.Consensus(2)))).Message);
    }

    [Fact]
    public async Task Solves_at_once_each_get_their_own_answer()
    {
        await using var cluster = await new TestCluster().StartAsync(3);

        var results = await Task.WhenAll(Enumerable.Range(1, 8).Select(agents => cluster.SolveAsync(Problems.Consensus(agents))));

        Assert.All(results, (result, index) => Assert.Equal(Problems.ConsensusOptimum(index + 1), result.Objective, 1e-5));
    }

    [Fact]
    public async Task The_log_the_traces_and_the_metrics_follow_a_solve_by_its_id()
    {
        var (spans, measured) = (new System.Collections.Concurrent.ConcurrentBag<Activity>(),
            new System.Collections.Concurrent.ConcurrentBag<string>());
        using var traces = new ActivityListener
        {
            ShouldListenTo = source => source.Name == Telemetry.Name,
            Sample = (ref _) => ActivitySamplingResult.AllData,
            ActivityStopped = spans.Add,
        };
        ActivitySource.AddActivityListener(traces);
        using var meters =
            new MeterListener { InstrumentPublished = (instrument, listener) => listener.EnableMeasurementEvents(instrument) };
        meters.SetMeasurementEventCallback<double>((instrument, _, _, _) => measured.Add(instrument.Name));
        meters.Start();
        await using var cluster = await new TestCluster().StartAsync(2);

        using var call = cluster.Connect().Client.Solve(TestCluster.RequestFor(Problems.Consensus(2)));
        var events = await call.ResponseStream.ReadAllAsync().ToListAsync().AsTask().InTime();

        var id = events[0].SolveId;
        Assert.All(cluster.Log.Lines, line => Assert.Contains(id, line));
        Assert.Equal(["round", "solve"], spans.Where(span => id.Equals(span.GetTagItem("parley.solve")))
            .Select(span => span.OperationName).Distinct().Order());
        Assert.Superset(new HashSet<string> { "parley.solve.duration", "parley.round.duration" }, measured.ToHashSet());
        Assert.Equal(events[^1].Result.Iterations, events[^2].Progress.Iteration);
    }

    private static GrpcChannel DefaultChannel(TestCluster cluster) =>
        GrpcChannel.ForAddress(cluster.Orchestrator.Url,
            new() { HttpHandler = new SocketsHttpHandler { UseProxy = false }, DisposeHttpClient = true });

    private static async Task<(HttpStatusCode Status, string Body)> PostAsync(TestCluster cluster, string query, string body)
    {
        var handler = new SocketsHttpHandler { UseProxy = false, Expect100ContinueTimeout = Wait.Limit };
        using var http = new HttpClient(handler) { Timeout = Wait.Limit };
        http.DefaultRequestHeaders.ExpectContinue = true;
        using var response = await http.PostAsync(
            new Uri(cluster.Orchestrator.Url, $"/v1/solve{query}"), new StringContent(body));
        return (response.StatusCode, await response.Content.ReadAsStringAsync());
    }
}
