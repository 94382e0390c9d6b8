using Parley.Modeling.Text;

namespace Parley.Cli.Display;

/// <summary>Cells of text, made safe to print, in columns of words on the left and of numbers to their right.</summary>
/// <param name="wordColumns">How many of the columns hold words.</param>
/// <param name="headings">None for a list of labelled facts.</param>
internal sealed class TextTable(int wordColumns, params string[] headings)
{
    public int WordColumns => wordColumns;

    public string[] Headings => headings;

    public List<string[]> Rows { get; } = [];

    /// <summary>A remark below the table, or null.</summary>
    public string? Note { get; set; }

    /// <summary>The headings, if there are any, and the rows.</summary>
    public List<string[]> Lines => headings.Length > 0 ? [headings, .. Rows] : Rows;

    public static TextTable OfFacts() => new(wordColumns: 2);

    public void Add(params string[] cells) => Rows.Add(Array.ConvertAll(cells, cell => Quote.Visible(cell)));

    /// <summary>The length of each column's longest cell.</summary>
    public int[] Widths()
    {
        var widths = new int[Rows[0].Length];
        foreach (var cells in Lines)
        {
            for (var column = 0; column < cells.Length; column++) widths[column] = Math.Max(widths[column], cells[column].Length);
        }
        return widths;
    }

    /// <summary>Says how many rows there would be in all, if that is more than it has.</summary>
    public TextTable OutOf(int total)
    {
        if (total > Rows.Count) Note = $"and {Figures.Count(total - Rows.Count)} more";
        return this;
    }
}
