using Parley.Cluster.Serving;

namespace Parley.Cli.Commands;

/// <summary>A server's life as a command: it starts, says where it listens, serves until told to stop, and drains.</summary>
internal static class ServerLife
{
    /// <summary>Starts the one line that a server prints on standard output.</summary>
    public const string Announcement = "listening on ";

    /// <summary>Serves until Ctrl-C or SIGTERM.</summary>
    public static int Run(Func<Task<WebServer>> start)
    {
        using var interruption = new Interruption();
        return Run(start, interruption.Token);
    }

    public static int Run(Func<Task<WebServer>> start, CancellationToken stop)
    {
        ServeAsync(start, stop).GetAwaiter().GetResult();
        return ExitCode.Success;
    }

    private static async Task ServeAsync(Func<Task<WebServer>> start, CancellationToken stop)
    {
        await using var server = await start();
        Console.WriteLine(Announcement + Address.TextOf(server.Url));
        await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await server.DrainAsync();
    }
}
