using Parley.Methods.Problems;
using Parley.Methods.TreeSolving;
using Parley.Numerics.Sparse;

namespace Parley.Methods.Barrier;

/// <summary>
/// One agent's term of the matrix [H + D, Jᵀ; J, D], as a lower triangle over its unknowns. An inert unknown keeps its
/// place but has no entry off the diagonal.
/// </summary>
internal sealed class KktMatrix
{
    private readonly LocalProblem _problem;

    /// <summary>
    /// Where each entry of the Hessian, and of the rows' Jacobian, goes. One place past the end takes what is left out.
    /// </summary>
    private readonly int[] _hessianPlaces;
    private readonly int[] _jacobianPlaces;
    private readonly double[] _values;
    private readonly double[] _curvature;

    public KktMatrix(LocalProblem problem)
    {
        _problem = problem;
        var (hessian, jacobian) = (problem.Functions.HessianPattern, problem.Functions.JacobianPattern);
        (_hessianPlaces, _jacobianPlaces) = (new int[hessian.EntryCount], new int[jacobian.Starts[^2]]);
        Pattern = Lay(hessian, jacobian);
        (_values, _curvature) = (new double[Pattern.EntryCount + 1], new double[problem.VariableCount]);
        (Diagonal, Signs) = (new double[problem.Size], new sbyte[problem.Size]);
        for (var unknown = 0; unknown < problem.Size; unknown++)
            Signs[unknown] = (sbyte)(unknown < problem.VariableCount ? 1 : -1);
    }

    public SparsePattern Pattern { get; }

    /// <summary>D, for the caller to set: positive for variables and negative for rows.</summary>
    public double[] Diagonal { get; }

    /// <summary>The sign that each pivot has when the problem is convex.</summary>
    public sbyte[] Signs { get; }

    public void Load(ReadOnlySpan<double> hessian, ReadOnlySpan<double> jacobian)
    {
        for (var variable = 0; variable < _curvature.Length; variable++) _values[Pattern.Starts[variable]] = 0;
        for (var entry = 0; entry < _hessianPlaces.Length; entry++) _values[_hessianPlaces[entry]] = hessian[entry];
        for (var entry = 0; entry < _jacobianPlaces.Length; entry++) _values[_jacobianPlaces[entry]] = jacobian[entry];
        for (var variable = 0; variable < _curvature.Length; variable++) _curvature[variable] = _values[Pattern.Starts[variable]];
    }

    /// <summary>
    /// The values to factor, with the diagonal moved away from 0 by these shifts wherever the agent is the owner.
    /// </summary>
    public ReadOnlySpan<double> Shifted(double variableShift, double rowShift)
    {
        var (starts, owned, inert) = (Pattern.Starts, _problem.Owned, _problem.Inert);
        for (var unknown = 0; unknown < Diagonal.Length; unknown++)
        {
            var isVariable = unknown < _curvature.Length;
            var shift = !owned[unknown] ? 0 : inert[unknown] ? Signs[unknown] : isVariable ? variableShift : -rowShift;
            _values[starts[unknown]] = Diagonal[unknown] + (isVariable ? _curvature[unknown] : 0) + shift;
        }

        return _values.AsSpan(0, Pattern.EntryCount);
    }

    /// <summary>residual −= (the matrix without shifts) · vector.</summary>
    public void SubtractProduct(double[] vector, double[] residual)
    {
        var (starts, indices) = Pattern;
        var values = _values;
        for (var column = 0; column < _curvature.Length; column++)
        {
            var (own, end) = (vector[column], starts[column + 1]);
            var sum = (Diagonal[column] + _curvature[column]) * own;
            for (var entry = starts[column] + 1; entry < end; entry++)
            {
                var (row, value) = (indices[entry], values[entry]);
                sum += value * vector[row];
                residual[row] -= value * own;
            }

            residual[column] -= sum;
        }

        for (var row = _curvature.Length; row < Diagonal.Length; row++) residual[row] -= Diagonal[row] * vector[row];
    }

    /// <summary>
    /// The shape for the tree solver. Each private equality is matched to a private variable. One that finds none has
    /// nothing to pivot on in this agent, so its multiplier is eliminated further up.
    /// </summary>
    /// <param name="pairPivots">
    /// Whether the ordering should keep each equality behind its variable, for unregularised pivoting.
    /// </param>
    public SystemShape Shape(bool pairPivots)
    {
        var variables = _problem.VariableCount;
        var isCut = _problem.Interface is [var first, ..] && first < variables;
        if (!isCut && !pairPivots) return new SystemShape(Pattern, _problem.Interface, null);
        var matches = Matching.Maximum(PrivateEqualities(), variables);
        var (kept, partners) = (new List<int>(_problem.Interface), new int[_problem.Size]);
        for (var unknown = 0; unknown < partners.Length; unknown++)
        {
            partners[unknown] = unknown < variables ? -1 : matches[unknown - variables];
            if (isCut && unknown >= variables && partners[unknown] < 0 && IsPrivateEquality(unknown)) kept.Add(unknown);
        }

        return new SystemShape(Pattern, [.. kept], pairPivots ? partners : null);
    }

    private bool IsPrivateEquality(int unknown) => IsPrivate(unknown) && _problem.Lower[unknown] == _problem.Upper[unknown];

    private bool IsPrivate(int unknown) => _problem.InterfaceEntry[unknown] < 0 && !_problem.Inert[unknown];

    private SparsePattern PrivateEqualities()
    {
        var (starts, indices) = (new int[_problem.RowCount + 1], new List<int>());
        for (var row = 0; row < _problem.RowCount; row++)
        {
            var line = IsPrivateEquality(_problem.VariableCount + row) ? _problem.Functions.JacobianPattern.Line(row) : [];
            foreach (var variable in line)
            {
                if (IsPrivate(variable)) indices.Add(variable);
            }

            starts[row + 1] = indices.Count;
        }

        return new SparsePattern(starts, [.. indices]);
    }

    private SparsePattern Lay(SparsePattern hessian, SparsePattern jacobian)
    {
        var (variables, inert) = (_problem.VariableCount, _problem.Inert);
        var starts = new int[_problem.Size + 1];
        for (var column = 0; column < variables; column++)
        {
            foreach (var row in hessian.Line(column)) starts[column + 1] += row == column || inert[row] || inert[column] ? 0 : 1;
        }

        for (var row = 0; row < _problem.RowCount; row++)
        {
            foreach (var column in jacobian.Line(row)) starts[column + 1] += inert[variables + row] || inert[column] ? 0 : 1;
        }

        for (var column = 0; column < _problem.Size; column++) starts[column + 1] += starts[column] + 1;
        var (indices, next) = (new int[starts[^1]], (int[])starts.Clone());
        for (var column = 0; column < _problem.Size; column++) indices[next[column]++] = column;
        for (var column = 0; column < variables; column++)
        {
            for (var entry = hessian.Starts[column]; entry < hessian.Starts[column + 1]; entry++)
                _hessianPlaces[entry] = Place(hessian.Indices[entry], column);
        }

        for (var row = 0; row < _problem.RowCount; row++)
        {
            for (var entry = jacobian.Starts[row]; entry < jacobian.Starts[row + 1]; entry++)
                _jacobianPlaces[entry] = Place(variables + row, jacobian.Indices[entry]);
        }

        return new SparsePattern(starts, indices);

        int Place(int row, int column)
        {
            if (inert[row] || inert[column]) return indices.Length;
            if (row == column) return starts[column];
            indices[next[column]] = row;
            return next[column]++;
        }
    }
}
