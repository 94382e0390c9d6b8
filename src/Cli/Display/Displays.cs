using System.Runtime.CompilerServices;
using Parley.Modeling.Text;

namespace Parley.Cli.Display;

/// <summary>The ways to the user's screen.</summary>
internal static class Displays
{
    /// <summary>The display on standard output, or on standard error where standard output carries a result.</summary>
    public static IDisplay Open(bool onStandardError = false)
    {
        var writer = onStandardError ? Console.Error : Console.Out;
        var isPiped = onStandardError ? Console.IsErrorRedirected : Console.IsOutputRedirected;
        return isPiped || Environment.GetEnvironmentVariable("TERM") == "dumb" ? new PlainDisplay(writer) : OpenTerminal(writer);
    }

    public static void Warn(params IEnumerable<string> warnings)
    {
        foreach (var warning in warnings) Console.Error.WriteLine($"warning: {Quote.Visible(warning)}");
    }

    /// <summary>Apart, so that a piped run never loads the terminal library.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static TerminalDisplay OpenTerminal(TextWriter writer) => new(writer);
}
