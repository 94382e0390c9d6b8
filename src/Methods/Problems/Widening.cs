using Parley.Numerics.Sparse;

namespace Parley.Methods.Problems;

/// <summary>The structure of functions that gain variables after their own, and a separable quadratic term in the cost.</summary>
internal static class Widening
{
    /// <summary>A copy of values per unknown, with <paramref name="count"/> fillers put in at one place.</summary>
    public static T[] Insert<T>(T[] values, int place, int count, T filler)
    {
        var longer = new T[values.Length + count];
        Array.Copy(values, longer, place);
        for (var added = 0; added < count; added++) longer[place + added] = filler;
        Array.Copy(values, place, longer, place + count, values.Length - place);
        return longer;
    }

    /// <summary>Each added variable enters one row, and these rows ascend. The cost depends on every variable.</summary>
    public static SparsePattern Jacobian(SparsePattern inner, int variables, int[] addedRows)
    {
        var (starts, indices, added) = (new int[inner.LineCount + 1], new List<int>(), 0);
        for (var row = 0; row < inner.LineCount - 1; row++)
        {
            indices.AddRange(inner.Line(row));
            for (; added < addedRows.Length && addedRows[added] == row; added++) indices.Add(variables + added);
            starts[row + 1] = indices.Count;
        }

        for (var variable = 0; variable < variables + addedRows.Length; variable++) indices.Add(variable);
        starts[^1] = indices.Count;
        return new SparsePattern(starts, [.. indices]);
    }

    /// <summary>
    /// A Hessian of <paramref name="count"/> variables, of which the first <paramref name="curved"/> have a diagonal entry.
    /// </summary>
    public static SparsePattern Hessian(SparsePattern inner, int count, int curved)
    {
        var (starts, indices) = (new int[count + 1], new List<int>());
        for (var column = 0; column < count; column++)
        {
            var line = column < inner.LineCount ? inner.Line(column) : [];
            if (column < curved && (line.IsEmpty || line[0] != column)) indices.Add(column);
            indices.AddRange(line);
            starts[column + 1] = indices.Count;
        }

        return new SparsePattern(starts, [.. indices]);
    }

    /// <summary>The entries of such a Hessian: the inner ones, plus <paramref name="factor"/> times a diagonal.</summary>
    public static void FillHessian(SparsePattern inner, double[] entries, double factor, double[] diagonal, Span<double> hessian)
    {
        var (starts, indices) = inner;
        for (var (column, next) = (0, 0); column < diagonal.Length; column++)
        {
            var first = next++;
            hessian[first] = factor * diagonal[column];
            if (column >= inner.LineCount) continue;
            for (var entry = starts[column]; entry < starts[column + 1]; entry++)
            {
                if (indices[entry] == column) hessian[first] += entries[entry];
                else hessian[next++] = entries[entry];
            }
        }
    }
}
