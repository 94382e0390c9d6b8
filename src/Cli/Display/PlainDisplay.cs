using System.Text;
using Parley.Modeling.Text;

namespace Parley.Cli.Display;

/// <summary>Plain lines, for a pipe or a file: one for each iteration, and tables padded with spaces.</summary>
internal sealed class PlainDisplay(TextWriter output) : IDisplay
{
    /// <summary>A longer cell pushes the rest of its own line along, and leaves the other lines alone.</summary>
    private const int WidestColumn = 40;

    public void Line(string text, Tone tone = Tone.Plain) => output.WriteLine(Quote.Visible(text));

    public void Table(TextTable table)
    {
        if (table.Rows.Count == 0) return;

        var widths = table.Widths();
        var text = new StringBuilder().AppendLine();
        foreach (var cells in table.Lines) text.AppendLine(Padded(cells, widths, table.WordColumns));
        if (table.Note is not null) text.AppendLine(Quote.Visible(table.Note));
        output.Write(text.ToString());
    }

    public V1.Result Follow(double tolerance, Func<Action<V1.Progress>, V1.Result> solve)
    {
        var hasHeading = false;
        var result = solve(progress =>
        {
            if (!hasHeading) output.WriteLine("iter         objective    primal      dual       gap   step    inner     hops");
            hasHeading = true;
            output.WriteLine(LineOf(progress));
        });
        if (hasHeading) output.WriteLine();
        return result;
    }

    private static string LineOf(V1.Progress progress) =>
        $"{progress.Iteration,4} {progress.Objective,17:0.000000000e+00} {progress.Residuals.Primal,9:0.00e+00} "
        + $"{progress.Residuals.Dual,9:0.00e+00} {progress.Residuals.Gap,9:0.00e+00} {progress.Step,6:F3} "
        + $"{progress.InnerIterations,8} {progress.Hops,8}";

    private static string Padded(string[] cells, int[] widths, int wordColumns)
    {
        var padded = new string[cells.Length];
        for (var column = 0; column < cells.Length; column++)
        {
            var width = Math.Min(widths[column], WidestColumn);
            padded[column] = column < wordColumns ? cells[column].PadRight(width) : cells[column].PadLeft(width);
        }
        return string.Join("  ", padded).TrimEnd();
    }
}
