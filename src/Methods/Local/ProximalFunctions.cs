using Parley.Methods.Problems;
using Parley.Modeling;
using Parley.Numerics.Sparse;

namespace Parley.Methods.Local;

/// <summary>
/// An agent's functions, cut loose from the other agents. After its variables comes one <i>share</i> for each coupling row that
/// others hold too, which is subtracted from the agent's part of that row. The cost gains the terms
/// Σ linear · x + ½ weight · (x − anchor)².
/// </summary>
internal sealed class ProximalFunctions : IFunctions
{
    private readonly IFunctions _inner;
    private readonly int _variables;
    private readonly double[] _innerJacobian;
    private readonly double[] _innerHessian;

    public ProximalFunctions(LocalProblem problem)
    {
        (_inner, _variables) = (problem.Functions, problem.VariableCount);
        var firstRow = 0;
        while (firstRow < problem.Interface.Length && problem.Interface[firstRow] < _variables) firstRow++;
        ShareRows = problem.Interface[firstRow..];
        foreach (ref var row in ShareRows.AsSpan()) row -= _variables;

        var count = _variables + ShareRows.Length;
        (Linear, Weights, Anchor) = (new double[count], new double[count], new double[count]);
        _innerJacobian = new double[_inner.JacobianPattern.EntryCount];
        _innerHessian = new double[_inner.HessianPattern.EntryCount];
        JacobianPattern = Widening.Jacobian(_inner.JacobianPattern, _variables, ShareRows);
        HessianPattern = Widening.Hessian(_inner.HessianPattern, count, count);
    }

    /// <summary>For each share, in ascending order, its row.</summary>
    public int[] ShareRows { get; }

    /// <summary>For each variable and share, its price.</summary>
    public double[] Linear { get; }

    /// <summary>For each variable and share, the weight of its proximal term; at least 0.</summary>
    public double[] Weights { get; }

    public double[] Anchor { get; }

    public SparsePattern JacobianPattern { get; }

    public SparsePattern HessianPattern { get; }

    private int RowCount => JacobianPattern.LineCount - 1;

    public Degree DegreeOf(int index) =>
        index == RowCount && _inner.DegreeOf(index) == Degree.Linear ? Degree.Quadratic : _inner.DegreeOf(index);

    public void Evaluate(ReadOnlySpan<double> point, Span<double> values)
    {
        _inner.Evaluate(point[.._variables], values);
        AddTerms(point, values);
    }

    public void Differentiate(ReadOnlySpan<double> point, Span<double> values, Span<double> jacobian)
    {
        _inner.Differentiate(point[.._variables], values, _innerJacobian);
        AddTerms(point, values);
        var ((starts, indices), share, next) = (_inner.JacobianPattern, 0, 0);
        for (var row = 0; row < RowCount; row++)
        {
            for (var entry = starts[row]; entry < starts[row + 1]; entry++) jacobian[next++] = _innerJacobian[entry];
            if (share < ShareRows.Length && ShareRows[share] == row) (jacobian[next++], share) = (-1, share + 1);
        }

        var slopes = jacobian[next..];
        for (var variable = 0; variable < Linear.Length; variable++)
            slopes[variable] = Linear[variable] + (Weights[variable] * (point[variable] - Anchor[variable]));
        for (var entry = starts[^2]; entry < starts[^1]; entry++) slopes[indices[entry]] += _innerJacobian[entry];
    }

    public void WeighHessians(ReadOnlySpan<double> point, ReadOnlySpan<double> weights, Span<double> hessian)
    {
        _inner.WeighHessians(point[.._variables], weights, _innerHessian);
        Widening.FillHessian(_inner.HessianPattern, _innerHessian, weights[RowCount], Weights, hessian);
    }

    public void Persist(IStateArchive archive)
    {
        archive.Keep(Linear);
        archive.Keep(Weights);
        archive.Keep(Anchor);
    }

    private void AddTerms(ReadOnlySpan<double> point, Span<double> values)
    {
        for (var share = 0; share < ShareRows.Length; share++) values[ShareRows[share]] -= point[_variables + share];
        var added = 0.0;
        for (var variable = 0; variable < Linear.Length; variable++)
        {
            var offset = point[variable] - Anchor[variable];
            added += (Linear[variable] * point[variable]) + (0.5 * Weights[variable] * offset * offset);
        }

        values[RowCount] += added;
    }
}
