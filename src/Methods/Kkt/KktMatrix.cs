namespace Parley.Methods.Kkt;

/// <summary>
/// One agent's term of the matrix [H + D, Jᵀ; J, D], as a lower triangle over its unknowns. An inert unknown keeps its
/// place but has no entry off the diagonal.
/// </summary>
internal sealed class KktMatrix
{
    private readonly LocalProblem _problem;

    /// <summary>Where each entry of the Hessian and of the Jacobian goes. One place past the end takes those left out.</summary>
    private readonly int[] _hessianPlaces;
    private readonly int[] _jacobianPlaces;
    private readonly double[] _values;
    private readonly double[] _curvature;

    public KktMatrix(LocalProblem problem)
    {
        _problem = problem;
        var hessian = problem.Functions.HessianPattern;
        var jacobian = problem.Functions.JacobianPattern;
        _hessianPlaces = new int[hessian.EntryCount];
        _jacobianPlaces = new int[jacobian.Starts[^2]];
        Pattern = Lay(hessian, jacobian);
        _values = new double[Pattern.EntryCount + 1];
        _curvature = new double[problem.VariableCount];
        Diagonal = new double[problem.Size];
        Signs = new sbyte[problem.Size];
        for (var unknown = 0; unknown < problem.Size; unknown++)
            Signs[unknown] = (sbyte)(unknown < problem.VariableCount ? 1 : -1);
    }

    public SparsePattern Pattern { get; }

    /// <summary>D, for the caller to set: positive for variables and negative for rows.</summary>
    public double[] Diagonal { get; }

    /// <summary>The sign that each pivot has when the problem is convex.</summary>
    public sbyte[] Signs { get; }

    /// <summary>The shares of a shift that go to a variable with a barrier, and to a row with a slack.</summary>
    public (double Variable, double Row) BarrierShares { get; set; } = (1, 1);

    public void Load(ReadOnlySpan<double> hessian, ReadOnlySpan<double> jacobian)
    {
        for (var variable = 0; variable < _curvature.Length; variable++) _values[Pattern.Starts[variable]] = 0;
        for (var entry = 0; entry < _hessianPlaces.Length; entry++) _values[_hessianPlaces[entry]] = hessian[entry];
        for (var entry = 0; entry < _jacobianPlaces.Length; entry++) _values[_jacobianPlaces[entry]] = jacobian[entry];
        for (var variable = 0; variable < _curvature.Length; variable++) _curvature[variable] = _values[Pattern.Starts[variable]];
    }

    /// <summary>Sets the diagonal of a least-squares problem: ±1 for each unknown that this agent may move.</summary>
    public void SetUnitDiagonal()
    {
        for (var unknown = 0; unknown < Diagonal.Length; unknown++)
            Diagonal[unknown] = _problem.IsMovable(unknown) ? Signs[unknown] : 0;
    }

    /// <summary>The values to factor, with the diagonal moved from 0 by these shifts wherever the agent is the owner.</summary>
    public ReadOnlySpan<double> Shifted(double variableShift, double rowShift)
    {
        var starts = Pattern.Starts;
        var owned = _problem.Owned;
        var inert = _problem.Inert;
        for (var unknown = 0; unknown < Diagonal.Length; unknown++)
        {
            var isVariable = unknown < _curvature.Length;
            var share = Diagonal[unknown] == 0 ? 1 : isVariable ? BarrierShares.Variable : BarrierShares.Row;
            var wanted = share * (isVariable ? variableShift : -rowShift);
            var shift = !owned[unknown] ? 0 : inert[unknown] ? Signs[unknown] : wanted;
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
            var own = vector[column];
            var end = starts[column + 1];
            var sum = (Diagonal[column] + _curvature[column]) * own;
            for (var entry = starts[column] + 1; entry < end; entry++)
            {
                var row = indices[entry];
                var value = values[entry];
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
    /// <param name="pairPivots">Whether to order each equality behind its variable, for pivoting without a shift.</param>
    public SystemShape Shape(bool pairPivots)
    {
        var variables = _problem.VariableCount;
        var isCut = _problem.Interface is [var first, ..] && first < variables;
        if (!isCut && !pairPivots) return new SystemShape(Pattern, _problem.Interface, null) { Definite = DefiniteVariables() };
        var matches = Matching.Maximum(PrivateEqualities(), variables);
        var kept = new List<int>(_problem.Interface);
        var partners = new int[_problem.Size];
        for (var unknown = 0; unknown < partners.Length; unknown++)
        {
            partners[unknown] = unknown < variables ? -1 : matches[unknown - variables];
            if (isCut && unknown >= variables && partners[unknown] < 0 && IsPrivateEquality(unknown)) kept.Add(unknown);
        }

        return pairPivots
            ? new SystemShape(Pattern, [.. kept], partners)
            : new SystemShape(Pattern, [.. kept], null) { Definite = DefiniteVariables() };
    }

    private bool[] DefiniteVariables()
    {
        var isDefinite = new bool[_problem.Size];
        var hessian = _problem.Functions.HessianPattern;
        for (var variable = 0; variable < _problem.VariableCount; variable++)
        {
            isDefinite[variable] = double.IsFinite(_problem.Lower[variable]) || double.IsFinite(_problem.Upper[variable])
                || !hessian.Line(variable).IsEmpty;
        }

        return isDefinite;
    }

    private bool IsPrivateEquality(int unknown) => IsPrivate(unknown) && _problem.Lower[unknown] == _problem.Upper[unknown];

    private bool IsPrivate(int unknown) => _problem.InterfaceEntry[unknown] < 0 && !_problem.Inert[unknown];

    private SparsePattern PrivateEqualities()
    {
        var starts = new int[_problem.RowCount + 1];
        var indices = new List<int>();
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
        var variables = _problem.VariableCount;
        var inert = _problem.Inert;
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
        var indices = new int[starts[^1]];
        var next = (int[])starts.Clone();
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
