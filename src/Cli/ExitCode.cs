using Parley.Cluster.Seam;
using Parley.Modeling;
using Parley.Modeling.Text;

namespace Parley.Cli;

/// <summary>How a run ends, for the shell.</summary>
internal static class ExitCode
{
    public const int Success = 0;
    public const int NoOptimum = 1;
    public const int BadInput = 2;
    public const int ClusterFailed = 3;

    /// <summary>Set to anything, it adds the stack trace to the report of an internal error.</summary>
    private const string DebugVariable = "PARLEY_DEBUG";

    public static int Of(V1.Result result) => result.Status == V1.Status.Optimal ? Success : NoOptimum;

    /// <summary>Runs a command, and turns its failure into one line on standard error.</summary>
    public static int Of(Func<int> command)
    {
        try
        {
            return command();
        }
        catch (Exception failure)
        {
            var (code, message) = Describe(failure);
            Tell(string.Join('\n', Array.ConvertAll(message.Split('\n'), line => Quote.Visible(line))));
            return code;
        }
    }

    private static void Tell(string error)
    {
        try
        {
            Console.Error.WriteLine($"error: {error}");
        }
        catch (IOException)
        {
            // Standard error is on a full disk too, and the exit code must do.
        }
    }

    private static (int Code, string Message) Describe(Exception failure) => failure switch
    {
        ProblemException or IOException or UnauthorizedAccessException => (BadInput, failure.Message),
        ClusterException => (ClusterFailed, failure.Message),
        OutOfMemoryException => (ClusterFailed, "there is not enough memory for this problem"),
        _ when Environment.GetEnvironmentVariable(DebugVariable) is not null => (ClusterFailed, failure.ToString()),
        _ => (ClusterFailed, $"an internal error, which {DebugVariable}=1 locates: {failure.Message}"),
    };
}
