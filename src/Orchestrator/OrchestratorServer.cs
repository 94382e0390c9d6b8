using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Parley.Cluster.Serving;
using Parley.Orchestrator.Serving;

namespace Parley.Orchestrator;

/// <summary>Starts a server that takes clients' solves. It calls its agents only then, so they may start after it.</summary>
internal static class OrchestratorServer
{
    /// <exception cref="Modeling.ProblemException">The settings do not fit each other, or the port cannot be had.</exception>
    public static async Task<WebServer> StartAsync(OrchestratorSettings settings)
    {
        var server = new WebServer(settings.Server, "orchestrator", secretsOf: null, services => services
            .AddSingleton(settings)
            .AddSingleton<Dispatcher>()
            .AddSingleton<OrchestratorEndpoint>()
            .AddSingleton<JsonEndpoint>());
        await server.StartAsync(application =>
        {
            application.MapGrpcService<OrchestratorEndpoint>();
            application.MapPost(JsonEndpoint.Path, application.Services.GetRequiredService<JsonEndpoint>().SolveAsync);
            application.MapFallback(JsonEndpoint.AdviseAsync);
        });
        return server;
    }
}
