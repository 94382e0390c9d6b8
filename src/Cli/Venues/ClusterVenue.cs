using Parley.Modeling;
using Parley.Orchestrator;
using Parley.Orchestrator.Remote;

namespace Parley.Cli.Venues;

/// <summary>Hands the solve to a running orchestrator.</summary>
internal sealed class ClusterVenue(string url, string orchestratorName, string? tlsFolder) : IVenue
{
    public async Task<V1.Result> SolveAsync(LoadedModel? input, V1.SolveOptions options, SolveControl control)
    {
        using var link = OrchestratorLink.To(url, orchestratorName, tlsFolder);
        return await link.SolveAsync(input, options, control);
    }
}
