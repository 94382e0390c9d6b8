using Parley.AgentService;
using Parley.Modeling;
using Parley.Orchestrator;

namespace Parley.Cli.Backends;

/// <summary>Runs the agents in this process.</summary>
internal sealed class EmbeddedBackend(int threads) : IBackend
{
    public async Task<V1.Result> SolveAsync(LoadedModel? input, V1.SolveOptions options, SolveControl control)
    {
        await using var session = new SolveSession([new EmbeddedHost(threads)], options) { Threads = threads };
        return await session.SolveAsync(input!, control);
    }
}
