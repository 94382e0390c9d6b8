using System.Text;

namespace Parley.Modeling.Tests.Formats;

/// <summary>Damages a file in a few random ways.</summary>
internal static class Mutation
{
    private static readonly string[] Words =
    [
        "0", "-1", "1", "2", "99", "2147483647", "-2147483648", "1e308", "1e999", "1e-320", "inf", "NaN", "null",
        "\n", " ", ",", ":", ";", "[", "]", "[]", "{", "}", "(", ")", "\"", "'", "`", "\\", "%", "#",
        "*", "^", "/", "-", "=", "<=", "...", "\\ud800", "😀", "\u00a0", "\r", "\u2212", "o\u0308", "\u200b", "1D3",
    ];

    public static byte[] Of(byte[] original, Random random)
    {
        var bytes = original;
        for (var count = random.Next(1, 4); count > 0 && bytes.Length > 0; count--)
        {
            var (start, from) = (random.Next(bytes.Length), random.Next(bytes.Length));
            var end = Math.Min(bytes.Length, start + (random.Next(4) == 0 ? random.Next(40) : random.Next(3)));
            byte[] insert = random.Next(5) switch
            {
                0 => [],
                1 => [(byte)random.Next(256)],
                2 => bytes[from..Math.Min(bytes.Length, from + random.Next(40))],
                _ => Encoding.UTF8.GetBytes(Words[random.Next(Words.Length)]),
            };
            bytes = [.. bytes[..start], .. insert, .. bytes[end..]];
        }
        return bytes;
    }
}
