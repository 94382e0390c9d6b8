using Parley.Methods.Problems;

namespace Parley.Methods.Barrier;

/// <summary>
/// The Newton equations of the perturbed optimality conditions, condensed to the variables and the row multipliers:
/// <code>
/// [H + Σ   Jᵀ  ] [dx]   [q − ∇f − Jᵀy         ]        Σ = sum of z/t over an unknown's bounds
/// [J      −1/Σ ] [dy] = [s − c + (y + q)/Σ    ]        q = sum of sign · (target − z·r)/t
/// </code>
/// Each bound aims at t·z = target, and r is its distance less its slack. Rows without a slack have no 1/Σ terms.
/// It says nothing about how the equations are solved.
/// </summary>
internal sealed class NewtonEquations(LocalProblem problem, BoundList bounds, Iterate iterate)
{
    /// <summary>For each unknown, 1/Σ where it is a row with a slack, and otherwise 0.</summary>
    private readonly double[] _compliance = new double[problem.Size];
    private readonly double[] _pull = new double[problem.Size];
    private readonly double[] _inverseSlacks = new double[bounds.Count];
    private readonly double[] _slackErrors = new double[bounds.Count];

    /// <summary>For each row, c − s. A second-order correction overwrites it.</summary>
    public double[] RowErrors { get; } = new double[problem.RowCount];

    /// <summary>For each bound, r. A caller that is about to move a limit overwrites it.</summary>
    public double[] SlackErrors => _slackErrors;

    /// <summary>
    /// A linear cost on the slack of each one-sided bound, which keeps the barrier from pushing a variable to infinity.
    /// </summary>
    public double Damping { get; set; }

    /// <summary>Takes the residuals of the iterate, at which the rows have these values.</summary>
    /// <param name="rowValues">c.</param>
    /// <param name="slacksMayDiffer">
    /// Whether slacks are variables of their own. If not, any r is rounding error and is left alone.
    /// </param>
    public void Linearise(ReadOnlySpan<double> rowValues, bool slacksMayDiffer)
    {
        for (var (row, unknown) = (0, problem.VariableCount); row < RowErrors.Length; row++, unknown++)
            RowErrors[row] = problem.Inert[unknown] ? 0 : rowValues[row] - iterate.Primal[unknown];
        for (var bound = 0; bound < bounds.Count; bound++)
        {
            _inverseSlacks[bound] = 1 / iterate.Slacks[bound];
            _slackErrors[bound] = slacksMayDiffer ? bounds.Distance(bound, iterate.Primal) - iterate.Slacks[bound] : 0;
        }
    }

    /// <summary>The matrix's diagonal, with <paramref name="curvature"/> added for each owned variable and slack.</summary>
    public void WriteDiagonal(double[] diagonal, double curvature)
    {
        Array.Clear(diagonal);
        for (var unknown = 0; unknown < diagonal.Length && curvature != 0; unknown++)
            diagonal[unknown] = problem.IsMovable(unknown) ? curvature : 0;
        for (var bound = 0; bound < bounds.Count; bound++)
            diagonal[bounds.Unknowns[bound]] += iterate.BoundMultipliers[bound] * _inverseSlacks[bound];
        for (var unknown = problem.VariableCount; unknown < diagonal.Length; unknown++)
        {
            _compliance[unknown] = diagonal[unknown] > 0 ? 1 / diagonal[unknown] : 0;
            diagonal[unknown] = -_compliance[unknown];
        }
    }

    /// <summary>The right-hand side for these targets, one per bound.</summary>
    public void WriteRightHandSide(double[] gradient, double[] targets, double[] rightHandSide)
    {
        SumPull(targets, 1);
        var (variables, inert) = (problem.VariableCount, problem.Inert);
        for (var variable = 0; variable < variables; variable++)
            rightHandSide[variable] = inert[variable] ? 0 : _pull[variable] - gradient[variable];
        var rows = rightHandSide.AsSpan(variables, RowErrors.Length);
        Vectors.SetSum(rows, iterate.RowMultipliers, 1, _pull.AsSpan(variables));
        Vectors.SetProduct(rows, 1, rows, _compliance.AsSpan(variables));
        Vectors.AddScaled(rows, -1, RowErrors);
    }

    /// <summary>What the right-hand side gains when the targets rise by these amounts.</summary>
    public void WriteTargetSide(double[] rises, double[] rightHandSide)
    {
        SumPull(rises, 0);
        var variables = problem.VariableCount;
        _pull.AsSpan(0, variables).CopyTo(rightHandSide);
        Vectors.SetProduct(rightHandSide.AsSpan(variables), 1, _pull.AsSpan(variables), _compliance.AsSpan(variables));
    }

    /// <summary>Recovers the whole direction from a solution of the equations for these targets.</summary>
    public void Expand(double[] solution, double[] targets, Iterate direction)
    {
        SumPull(targets, 1, bounds.VariableBounds);
        var (variables, primal) = (problem.VariableCount, direction.Primal);
        solution.AsSpan(0, variables).CopyTo(primal);
        solution.AsSpan(variables).CopyTo(direction.RowMultipliers);
        var rows = primal.AsSpan(variables);
        Vectors.SetSum(rows, iterate.RowMultipliers, 1, _pull.AsSpan(variables));
        Vectors.AddScaled(rows, 1, direction.RowMultipliers);
        Vectors.SetProduct(rows, 1, rows, _compliance.AsSpan(variables));

        var (unknowns, signs, multipliers) = (bounds.Unknowns, bounds.Signs, iterate.BoundMultipliers);
        var (slackChanges, multiplierChanges) = (direction.Slacks, direction.BoundMultipliers);
        var (errors, inverses) = (_slackErrors, _inverseSlacks);
        for (var bound = 0; bound < unknowns.Length; bound++)
        {
            var change = slackChanges[bound] = (signs[bound] * primal[unknowns[bound]]) + errors[bound];
            multiplierChanges[bound] = ((targets[bound] - (multipliers[bound] * change)) * inverses[bound]) - multipliers[bound];
        }
    }

    /// <summary>Sums q over the bounds from <paramref name="first"/> on.</summary>
    private void SumPull(double[] targets, double errorWeight, int first = 0)
    {
        var (unknowns, signs, oneSided, multipliers) = (bounds.Unknowns, bounds.Signs, bounds.OneSided, iterate.BoundMultipliers);
        var (pull, errors, inverses, damping) = (_pull, _slackErrors, _inverseSlacks, Damping);
        pull.AsSpan(first == 0 ? 0 : problem.VariableCount).Clear();
        for (var bound = first; bound < unknowns.Length; bound++)
        {
            var aimed = (targets[bound] - (errorWeight * multipliers[bound] * errors[bound])) * inverses[bound];
            pull[unknowns[bound]] += signs[bound] * (aimed - (damping * oneSided[bound]));
        }
    }
}
