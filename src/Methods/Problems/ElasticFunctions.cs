using Parley.Modeling;
using Parley.Numerics.Sparse;

namespace Parley.Methods.Problems;

/// <summary>
/// The functions of the search for a feasible point. After the problem's variables come nonnegative ones that each stretch
/// one row, up or down. The cost is a price on all stretching, plus ½ Σ weight · (x − anchor)².
/// </summary>
internal sealed class ElasticFunctions : IFunctions
{
    private readonly IFunctions _inner;
    private readonly int _variables;
    private readonly double _price;
    private readonly double[] _innerJacobian;
    private readonly double[] _innerHessian;
    private readonly double[] _innerWeights;

    /// <param name="problem">The problem whose rows are stretched.</param>
    /// <param name="price">The cost of a unit of stretch.</param>
    public ElasticFunctions(LocalProblem problem, double price)
    {
        (_inner, _variables, _price) = (problem.Functions, problem.VariableCount, price);
        var (rows, signs) = (new List<int>(), new List<double>());
        for (var row = 0; row < problem.RowCount; row++)
        {
            var unknown = _variables + row;
            for (var sign = 1; sign >= -1 && problem.Owned[unknown] && !problem.Inert[unknown]; sign -= 2)
            {
                if (double.IsInfinity(sign > 0 ? problem.Lower[unknown] : problem.Upper[unknown])) continue;
                rows.Add(row);
                signs.Add(sign);
            }
        }

        (StretchRows, StretchSigns) = ([.. rows], [.. signs]);
        (Anchor, AnchorWeights) = (new double[_variables], new double[_variables]);
        _innerJacobian = new double[_inner.JacobianPattern.EntryCount];
        _innerHessian = new double[_inner.HessianPattern.EntryCount];
        _innerWeights = new double[problem.RowCount + 1];
        JacobianPattern = Widening.Jacobian(_inner.JacobianPattern, _variables, StretchRows);
        HessianPattern = Widening.Hessian(_inner.HessianPattern, _variables + StretchRows.Length, _variables);
    }

    /// <summary>For each stretch, in ascending order, the row that it is added to.</summary>
    public int[] StretchRows { get; }

    /// <summary>For each stretch, its coefficient in that row.</summary>
    public double[] StretchSigns { get; }

    public double[] Anchor { get; }

    public double[] AnchorWeights { get; }

    public SparsePattern JacobianPattern { get; }

    public SparsePattern HessianPattern { get; }

    private int RowCount => _innerWeights.Length - 1;

    public Degree DegreeOf(int index) => index == RowCount ? Degree.Quadratic : _inner.DegreeOf(index);

    /// <summary>
    /// The elastic problem itself, over the same agents. It takes the units of <paramref name="problem"/> as its own.
    /// </summary>
    public LocalProblem Stretch(LocalProblem problem, Degree costDegree)
    {
        var added = StretchRows.Length;
        return problem with
        {
            Functions = this,
            Lower = Insert(problem.Lower, 0.0),
            Upper = Insert(problem.Upper, double.PositiveInfinity),
            Start = Insert(problem.Start, 0.0),
            Inert = Insert(problem.Inert, false),
            Owned = Insert(problem.Owned, true),
            Interface = Array.ConvertAll(problem.Interface, unknown => unknown < _variables ? unknown : unknown + added),
            InterfaceEntry = Insert(problem.InterfaceEntry, -1),
            Scaling = new Scaling(Vectors.Filled(problem.Size + added, 1), 1),
            Traits = problem.Traits with { CostDegree = costDegree },
        };
    }

    public void Evaluate(ReadOnlySpan<double> point, Span<double> values)
    {
        _inner.Evaluate(point[.._variables], values);
        AddStretches(point, values);
    }

    public void Differentiate(ReadOnlySpan<double> point, Span<double> values, Span<double> jacobian)
    {
        _inner.Differentiate(point[.._variables], values, _innerJacobian);
        AddStretches(point, values);
        var (starts, stretch, next) = (_inner.JacobianPattern.Starts, 0, 0);
        for (var row = 0; row < RowCount; row++)
        {
            for (var entry = starts[row]; entry < starts[row + 1]; entry++) jacobian[next++] = _innerJacobian[entry];
            for (; stretch < StretchRows.Length && StretchRows[stretch] == row; stretch++)
                jacobian[next++] = StretchSigns[stretch];
        }

        for (var variable = 0; variable < _variables; variable++)
            jacobian[next++] = AnchorWeights[variable] * (point[variable] - Anchor[variable]);
        jacobian[next..].Fill(_price);
    }

    public void WeighHessians(ReadOnlySpan<double> point, ReadOnlySpan<double> weights, Span<double> hessian)
    {
        weights[..RowCount].CopyTo(_innerWeights);
        _inner.WeighHessians(point[.._variables], _innerWeights, _innerHessian);
        Widening.FillHessian(_inner.HessianPattern, _innerHessian, weights[RowCount], AnchorWeights, hessian);
    }

    private void AddStretches(ReadOnlySpan<double> point, Span<double> values)
    {
        var cost = 0.0;
        for (var stretch = 0; stretch < StretchRows.Length; stretch++)
        {
            values[StretchRows[stretch]] += StretchSigns[stretch] * point[_variables + stretch];
            cost += _price * point[_variables + stretch];
        }

        for (var variable = 0; variable < _variables; variable++)
            cost += 0.5 * AnchorWeights[variable] * (point[variable] - Anchor[variable]) * (point[variable] - Anchor[variable]);
        values[RowCount] = cost;
    }

    private T[] Insert<T>(T[] values, T filler) => Widening.Insert(values, _variables, StretchRows.Length, filler);
}
