using System.CommandLine;
using Parley.Cli.Output;
using Parley.Modeling;

namespace Parley.Cli.Commands;

/// <summary>The options that say where the outcome of a command goes.</summary>
internal static class OutputOptions
{
    /// <returns>Reads them, given the problem's file, which none of them may overwrite.</returns>
    public static Func<ParseResult, string?, Outputs> AddTo(OptionSet options)
    {
        var output = options.Text("--output", "FILE",
            "Writes the result as JSON, or as a table if FILE ends in .csv; - is standard output.");
        var report = options.Text("--report", "FILE.html",
            "Writes a report with charts and searchable tables, which needs no network.");
        var quiet = options.Flag("--quiet", "Prints only warnings and errors.");
        return (parsed, problemFile) => output(parsed)?.EndsWith(".html", StringComparison.OrdinalIgnoreCase) == true
            ? throw new ProblemException("--output writes JSON or CSV; for a page, use --report")
            : new Outputs(
                Destination.Of("--output", output(parsed), problemFile),
                Destination.Of("--report", report(parsed), problemFile, output(parsed)),
                quiet(parsed));
    }
}
