using Parley.EndToEnd.Tests.Rig;

namespace Parley.EndToEnd.Tests.Deployment;

/// <summary>
/// In the examples, two plants that each pay make² meet demands of 2 and d. Each makes half, for (2 + d)²/2 in all.
/// </summary>
public sealed class ClientExampleTests
{
    private const string Answer = "objective 32.0000, pipe 2.0000";

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_python_client_solves_a_problem_and_a_series(bool usesTls)
    {
        var output = await RunClientAsync(usesTls, await Tools.PythonWithGrpcAsync(), "examples/clients/python/solve.py");

        Assert.Contains(Answer, output);
        Assert.Contains("demand 8: objective 50.0000", output);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_node_client_solves_a_problem(bool usesTls) =>
        Assert.Contains(Answer, await RunClientAsync(usesTls, "node", Tools.WithPackages("examples/clients/node", "solve.mjs")));

    [Fact]
    [Trait("Category", "Slow")]
    public async Task The_csharp_client_solves_a_problem()
    {
        string[] command = ["dotnet", "run", "--project", "examples/clients/csharp", "--disable-build-servers", "--"];

        Assert.Contains(Answer, await RunClientAsync(usesTls: false, command));
    }

    [SkippableFact]
    public async Task Curl_solves_a_problem_file_under_tls()
    {
        var curl = Tools.Program("curl");
        await using var cluster = await new TestCluster { UsesTls = true }.StartAsync(2);
        var tls = ClientFolder(cluster);

        var output = await Tools.RunAsync(
            curl, "--silent", "--show-error", "--noproxy", "*",
            "--cacert", $"{tls}/ca.crt", "--cert", $"{tls}/tls.crt", "--key", $"{tls}/tls.key",
            "--data-binary", $"@{cluster.Folder.Write("problem.json", $"{Problems.Consensus(2)}")}",
            $"{cluster.Orchestrator.Url}v1/solve");

        Assert.Equal(Problems.ConsensusOptimum(2), V1.Result.Parser.ParseJson(output).Objective, 1e-6);
    }

    [SkippableFact]
    public async Task The_contracts_pass_buf_lint() =>
        Assert.Equal("", (await Tools.RunAsync(Tools.WithPackages(Tools.Folder, "node_modules/.bin/buf"), "lint")).Trim());

    private static string ClientFolder(TestCluster cluster) =>
        Path.Combine(cluster.Folder["tls"], cluster.DialingOf("client").Tls!.Name);

    private static async Task<string> RunClientAsync(bool usesTls, params string[] command)
    {
        await using var cluster = await new TestCluster { UsesTls = usesTls }.StartAsync(2);
        string[] tls = usesTls ? [ClientFolder(cluster)] : [];
        return await Tools.RunAsync([.. command, cluster.Orchestrator.Url.Authority, .. tls]);
    }
}
