using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Transport.Sockets;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Parley.Cluster.Routing;
using Parley.Cluster.Security;
using Parley.Modeling;

namespace Parley.Cluster.Serving;

/// <summary>One gRPC service on Kestrel, with mutual TLS, health checks, reflection, limits and a log.</summary>
internal sealed class WebServer : IAsyncDisposable
{
    private const string Category = "Parley";
    private const string HealthPath = "/healthz";
    private const int MostThreads = 1024;

    /// <summary>
    /// How long solves that are told to stop at the end of a drain get to finish their round and give their point.
    /// </summary>
    private static readonly TimeSpan WindUpTime = TimeSpan.FromSeconds(5);

    /// <summary>How long the last replies get to leave a server that has drained.</summary>
    private static readonly TimeSpan LastRepliesTime = TimeSpan.FromSeconds(2);

    private readonly ServerSettings _settings;
    private readonly Ports _ports;
    private readonly WebApplication _application;

    /// <param name="settings">Where and how to listen.</param>
    /// <param name="role">The server's kind, for telemetry.</param>
    /// <param name="secretsOf">The name of the agent whose private names must stay in this server, if there is one.</param>
    /// <param name="register">Adds the service.</param>
    /// <exception cref="ProblemException">The settings would expose plain text to a network.</exception>
    public WebServer(ServerSettings settings, string role, string? secretsOf, Action<IServiceCollection> register)
    {
        _settings = settings;
        _ports = new Ports(settings);
        Admission = new Admission(settings);
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(_ports.Configure).UseSockets(sockets =>
            sockets.CreateBoundListenSocket = place =>
                CongestionControl.ForBursts(SocketTransportOptions.CreateDefaultBoundListenSocket(place)));
        ConfigureLog(builder.Logging);
        AddServices(builder.Services, secretsOf);
        register(builder.Services);
        if (Telemetry.IsConfigured)
        {
            builder.Configuration.AddEnvironmentVariables();
            Telemetry.Export(builder.Services, $"parley-{role}");
        }
        _application = builder.Build();
        Log = Get<ILogger>();
        Health = Get<HealthMonitor>();
    }

    public Admission Admission { get; }

    public ILogger Log { get; }

    public HealthMonitor Health { get; }

    /// <summary>Ends the solves that are left when the time for draining is up.</summary>
    public Action? WindUp { get; set; }

    public bool HasPort => _settings.Listen is not null;

    /// <summary>The main URL of a server that has a port.</summary>
    public Uri Url => _ports.Url!;

    /// <summary>One of the server's parts.</summary>
    public T Get<T>() where T : notnull => _application.Services.GetRequiredService<T>();

    /// <exception cref="ProblemException">The port is taken, or the address is not this machine's.</exception>
    public async Task StartAsync(Action<WebApplication> mapEndpoints)
    {
        // Solves compute on the pool's threads, and pings must be answered meanwhile.
        ThreadPool.GetMinThreads(out var workers, out var completionPorts);
        var needed = (int)Math.Min(MostThreads, (_settings.MaxSolves + 2L) * Environment.ProcessorCount);
        ThreadPool.SetMinThreads(Math.Max(workers, needed), completionPorts);

        _application.Use(ScreenAsync);
        _application.MapGrpcHealthChecksService();
        _application.MapGrpcReflectionService();
        mapEndpoints(_application);
        try
        {
            await _application.StartAsync();
            if (_settings.ControlSocket is { } path) ControlSocket.RestrictToOwner(path);
        }
        catch (Exception failure) when (failure is IOException or SocketException)
        {
            throw _ports.Refusal(failure);
        }
    }

    /// <summary>Refuses new solves, and waits for the running ones to end, but no longer than the settings allow.</summary>
    public async Task DrainAsync()
    {
        ServerLog.Draining(Log, Admission.Running);
        await Admission.DrainAsync().WaitAsync(_settings.DrainTime).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (Admission.Running == 0 || WindUp is null) return;

        WindUp();
        ServerLog.Warning(Log, "the time for draining is up");
        await Admission.DrainAsync().WaitAsync(WindUpTime).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public async ValueTask DisposeAsync()
    {
        using var grace = new CancellationTokenSource(Admission.Draining.IsCompleted ? LastRepliesTime : TimeSpan.Zero);
        await _application.StopAsync(grace.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await _application.DisposeAsync();
    }

    private void AddServices(IServiceCollection services, string? secretsOf)
    {
        services.AddSingleton<IHostLifetime, OwnedLifetime>().AddSingleton(Admission).AddRoutingCore();
        services.AddSingleton(provider => provider.GetRequiredService<ILoggerFactory>().CreateLogger(Category));
        services.AddSingleton(provider => new FaultInterceptor(provider.GetRequiredService<ILogger>(), secretsOf));
        services.AddGrpc(options =>
        {
            options.MaxReceiveMessageSize = _settings.MaxMessageBytes;
            options.Interceptors.Add<FaultInterceptor>();
        });
        services.AddGrpcReflection();
        services.AddSingleton(provider => new HealthMonitor(_settings, Admission, provider.GetRequiredService<ILogger>()));
        services.AddGrpcHealthChecks()
            .AddCheck(
                "server", () => new HealthCheckResult(Health.Report().IsServing ? HealthStatus.Healthy : HealthStatus.Unhealthy));
    }

    private void ConfigureLog(ILoggingBuilder logging)
    {
        logging.AddFilter((source, level) => level >= _settings.LogLevel && (source == Category || level == LogLevel.Critical));
        if (_settings.LogSink is { } sink)
        {
            logging.AddProvider(sink);
            return;
        }
        logging.AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        logging.AddJsonConsole(json =>
        {
            json.UseUtcTimestamp = true;
            json.TimestampFormat = "O";
        });
    }

    /// <summary>
    /// Answers health probes on any port, and lets in only the calls that the port and the caller are good for.
    /// </summary>
    private Task ScreenAsync(HttpContext context, RequestDelegate next)
    {
        if (context.Request.Path == HealthPath)
        {
            var (isServing, text) = Health.Report();
            context.Response.StatusCode = isServing ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable;
            context.Response.ContentType = "text/plain; charset=utf-8";
            return context.Response.WriteAsync($"{text}\n");
        }
        if (context.Connection.ClientCertificate is { } shown && _settings.Tls!.Denied.Objection(shown) is { } objection)
        {
            ServerLog.RefusedConnection(Log, Identity.NameIn(shown), objection);
            context.Response.StatusCode = StatusCodes.Status403Forbidden;
            return Task.CompletedTask;
        }

        var port = Ports.KindOf(context);
        if (port == PortKind.Main || port == PortKind.Control && context.Request.Path == ControlSocket.AllowedCall)
            return next(context);

        context.Response.StatusCode = StatusCodes.Status404NotFound;
        return Task.CompletedTask;
    }

    /// <summary>Leaves signals to whoever owns the server, who drains it first.</summary>
    private sealed class OwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
