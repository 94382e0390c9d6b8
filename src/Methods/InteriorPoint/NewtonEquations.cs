namespace Parley.Methods.InteriorPoint;

/// <summary>
/// The Newton equations of the perturbed optimality conditions, condensed to the variables and the row multipliers:
/// <code>
/// [H + Σ   Jᵀ  ] [dx]   [q − ∇f − Jᵀy         ]        Σ = sum of z/t over an unknown's bounds
/// [J      −1/Σ ] [dy] = [s − c + (y + q)/Σ    ]        q = sum of sign · (target − z·r)/t
/// </code>
/// Each bound aims at t·z = target, and r is its distance less its slack. Rows without a slack have no 1/Σ terms.
/// It says nothing about how the equations are solved. A method that takes a <see cref="Block"/> does that block's part.
/// </summary>
/// <param name="problem">The state's problem, or one with the same unknowns and bounds.</param>
/// <param name="state">Has the iterate.</param>
internal sealed class NewtonEquations(LocalProblem problem, InteriorState state)
{
    private readonly BoundList _bounds = state.Bounds;
    private readonly Iterate _iterate = state.Iterate;

    /// <summary>For each row, 1/Σ if it has a slack, and otherwise 0.</summary>
    private readonly double[] _compliance = new double[problem.RowCount];
    private readonly double[] _pull = new double[problem.Size];
    private readonly double[] _aimed = new double[state.Bounds.Count];
    private readonly double[] _inverseSlacks = new double[state.Bounds.Count];

    /// <summary>For each bound, the product of slack and multiplier that the direction aims at.</summary>
    public double[] Targets { get; } = new double[state.Bounds.Count];

    /// <summary>As <see cref="Pose(double[])"/> last wrote it.</summary>
    public double[] RightHandSide { get; } = new double[problem.Size];

    /// <summary>For each row, c − s. A second-order correction overwrites it.</summary>
    public double[] RowErrors { get; } = new double[problem.RowCount];

    /// <summary>For each bound, r. A caller that is about to move a limit overwrites it.</summary>
    public double[] SlackErrors { get; } = new double[state.Bounds.Count];

    /// <summary>A linear cost on the slack of each one-sided bound, so that the barrier pushes nothing to infinity.</summary>
    public double Damping { get; set; }

    /// <summary>Takes the residuals of the iterate, at which the rows have these values.</summary>
    /// <param name="rowValues">c.</param>
    /// <param name="slacksMayDiffer">Whether slacks are variables of their own. If not, any r is rounding error.</param>
    public void Linearise(ReadOnlySpan<double> rowValues, bool slacksMayDiffer)
    {
        TakeSlacks();
        TakeErrors(rowValues, slacksMayDiffer);
    }

    /// <summary>The part of <see cref="Linearise"/> that the matrix needs.</summary>
    public void TakeSlacks() => Vectors.SetInverse(_inverseSlacks, _iterate.Slacks);

    /// <summary>The part that only right-hand sides need.</summary>
    public void TakeErrors(ReadOnlySpan<double> rowValues, bool slacksMayDiffer)
    {
        var errors = RowErrors.AsSpan();
        var inert = problem.Inert.AsSpan(problem.VariableCount, errors.Length);
        Vectors.SetSum(errors, rowValues, -1, _iterate.Primal.AsSpan(problem.VariableCount));
        for (var row = 0; row < errors.Length; row++) errors[row] = inert[row] ? 0 : errors[row];
        if (!slacksMayDiffer)
        {
            Array.Clear(SlackErrors);
            return;
        }

        _bounds.WriteDistances(_iterate.Primal, SlackErrors);
        Vectors.AddScaled(SlackErrors, -1, _iterate.Slacks);
    }

    /// <summary>The matrix's diagonal, with <paramref name="curvature"/> added for each owned variable and slack.</summary>
    public void WriteDiagonal(double[] diagonal, double curvature) => state.Blocks.ForEach(
        (Equations: this, diagonal, curvature),
        static (block, call) => call.Equations.WriteDiagonal(block, call.diagonal, call.curvature));

    /// <summary>Writes the right-hand side for the targets, and returns it.</summary>
    public double[] Pose(double[] gradient)
    {
        state.Blocks.ForEach((Equations: this, gradient), static (block, call) => call.Equations.Pose(block, call.gradient));
        return RightHandSide;
    }

    public void Pose(in Block block, double[] gradient)
    {
        SumPull(block, Targets, withErrors: true);
        var side = RightHandSide.AsSpan(block.Unknowns);
        if (block.Rows is { } rows)
        {
            Vectors.SetSum(side, _iterate.RowMultipliers.AsSpan(rows), 1, _pull.AsSpan(block.Unknowns));
            Vectors.SetProduct(side, 1, side, _compliance.AsSpan(rows));
            Vectors.AddScaled(side, -1, RowErrors.AsSpan(rows));
            return;
        }

        Vectors.SetSum(side, _pull.AsSpan(block.Unknowns), -1, gradient.AsSpan(block.Unknowns));
        var inert = problem.Inert.AsSpan(block.Unknowns);
        for (var place = inert.IndexOf(true); place >= 0 && place < inert.Length; place++)
            side[place] = inert[place] ? 0 : side[place];
    }

    /// <summary>The part of the right-hand side that is proportional to the targets.</summary>
    public void WriteTargetSide(double[] side) => state.Blocks.ForEach(
        (Equations: this, side),
        static (block, call) => call.Equations.WriteTargetSide(block, call.Equations.Targets, call.side));

    /// <summary>What this change of the targets adds to the right-hand side.</summary>
    public void WriteTargetSide(in Block block, double[] targets, double[] side)
    {
        SumPull(block, targets, withErrors: false);
        var pull = _pull.AsSpan(block.Unknowns);
        if (block.Rows is { } rows) Vectors.SetProduct(side.AsSpan(block.Unknowns), 1, pull, _compliance.AsSpan(rows));
        else pull.CopyTo(side.AsSpan(block.Unknowns));
    }

    /// <summary>What the solution for the change of targets last written adds to the slacks and their multipliers.</summary>
    public void ExpandChange(in Block block, double[] targets, double[] solution, double[] slacks, double[] multipliers)
    {
        if (block.Rows is { } rows)
        {
            var values = _pull.AsSpan(block.Unknowns);
            Vectors.AddScaled(values, 1, solution.AsSpan(block.Unknowns));
            Vectors.SetProduct(values, 1, values, _compliance.AsSpan(rows));
        }

        WriteSlackChanges(block, block.Rows is null ? solution : _pull, slacks);
        WriteMultiplierChanges(block.Bounds, targets, slacks, multipliers);
    }

    /// <summary>Recovers the whole direction from a solution of the equations for the targets.</summary>
    public void Expand(double[] solution, Iterate direction) => state.Blocks.ForEach(
        (Equations: this, solution, direction),
        static (block, call) => call.Equations.Expand(block, call.solution, call.direction));

    public void Expand(in Block block, double[] solution, Iterate direction)
    {
        var solved = solution.AsSpan(block.Unknowns);
        var primal = direction.Primal.AsSpan(block.Unknowns);
        if (block.Rows is { } rows)
        {
            SumPull(block, Targets, withErrors: true);
            solved.CopyTo(direction.RowMultipliers.AsSpan(rows));
            Vectors.SetSum(primal, _iterate.RowMultipliers.AsSpan(rows), 1, _pull.AsSpan(block.Unknowns));
            Vectors.AddScaled(primal, 1, solved);
            Vectors.SetProduct(primal, 1, primal, _compliance.AsSpan(rows));
        }
        else
        {
            solved.CopyTo(primal);
        }

        var bounds = block.Bounds;
        WriteSlackChanges(block, direction.Primal, direction.Slacks);
        Vectors.AddScaled(direction.Slacks.AsSpan(bounds), 1, SlackErrors.AsSpan(bounds));
        WriteMultiplierChanges(bounds, Targets, direction.Slacks, direction.BoundMultipliers);
        Vectors.AddScaled(direction.BoundMultipliers.AsSpan(bounds), -1, _iterate.BoundMultipliers.AsSpan(bounds));
    }

    private void WriteDiagonal(in Block block, double[] diagonal, double curvature)
    {
        var own = diagonal.AsSpan(block.Unknowns);
        own.Clear();
        for (var place = 0; place < own.Length && curvature != 0; place++)
            own[place] = problem.IsMovable(block.Unknowns.Start.Value + place) ? curvature : 0;
        var unknowns = _bounds.Unknowns.AsSpan(block.Bounds);
        var terms = _aimed.AsSpan(block.Bounds);
        Vectors.SetProduct(terms, 1, _iterate.BoundMultipliers.AsSpan(block.Bounds), _inverseSlacks.AsSpan(block.Bounds));
        for (var bound = 0; bound < terms.Length; bound++) diagonal[unknowns[bound]] += terms[bound];
        if (block.Rows is not { } rows) return;
        var compliance = _compliance.AsSpan(rows);
        for (var row = 0; row < own.Length; row++)
        {
            compliance[row] = own[row] > 0 ? 1 / own[row] : 0;
            own[row] = -compliance[row];
        }
    }

    /// <summary>sign · the change in the bound's unknown.</summary>
    private void WriteSlackChanges(in Block block, double[] unknownChanges, double[] slackChanges)
    {
        var changes = slackChanges.AsSpan(block.Bounds);
        var unknowns = _bounds.Unknowns.AsSpan(block.Bounds)[..changes.Length];
        var signs = _bounds.Signs.AsSpan(block.Bounds)[..changes.Length];
        for (var bound = 0; bound < changes.Length; bound++) changes[bound] = signs[bound] * unknownChanges[unknowns[bound]];
    }

    /// <summary>(target − z·dt) / t.</summary>
    private void WriteMultiplierChanges(Range bounds, double[] targets, double[] slackChanges, double[] multiplierChanges)
    {
        var changes = multiplierChanges.AsSpan(bounds);
        Vectors.SetProduct(changes, 1, _iterate.BoundMultipliers.AsSpan(bounds), slackChanges.AsSpan(bounds));
        Vectors.SetSum(changes, targets.AsSpan(bounds), -1, changes);
        Vectors.SetProduct(changes, 1, changes, _inverseSlacks.AsSpan(bounds));
    }

    /// <summary>Sums q for each unknown.</summary>
    private void SumPull(in Block block, double[] targets, bool withErrors)
    {
        var bounds = block.Bounds;
        var aimed = _aimed.AsSpan(bounds);
        ReadOnlySpan<double> terms = targets.AsSpan(bounds);
        if (withErrors)
        {
            Vectors.SetProduct(aimed, 1, _iterate.BoundMultipliers.AsSpan(bounds), SlackErrors.AsSpan(bounds));
            Vectors.SetSum(aimed, terms, -1, aimed);
            terms = aimed;
        }

        Vectors.SetProduct(aimed, 1, terms, _inverseSlacks.AsSpan(bounds));
        if (Damping != 0) Vectors.AddScaled(aimed, -Damping, _bounds.DampingWeights.AsSpan(bounds));
        var unknowns = _bounds.Unknowns.AsSpan(bounds)[..aimed.Length];
        var signs = _bounds.Signs.AsSpan(bounds)[..aimed.Length];
        var pull = _pull;
        pull.AsSpan(block.Unknowns).Clear();
        for (var bound = 0; bound < aimed.Length; bound++) pull[unknowns[bound]] += signs[bound] * aimed[bound];
    }
}
