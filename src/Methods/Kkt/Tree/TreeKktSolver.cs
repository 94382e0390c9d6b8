namespace Parley.Methods.Kkt;

/// <summary>Solves the KKT system exactly on the tree, and refines against the matrix without its shifts.</summary>
internal sealed class TreeKktSolver : IKktSolver
{
    /// <summary>A step of refinement costs a pass. One that gains less than this factor is the last.</summary>
    private const double LeastGain = 3;

    /// <summary>Ipopt's limit on steps of refinement.</summary>
    private const int MostRefinements = 10;

    /// <summary>An error this many times the allowed one is worth a more careful factorisation.</summary>
    private const double TolerableExcess = 10;

    /// <summary>The least-squares matrix has a unit diagonal, so only dependent rows need a shift.</summary>
    private const double LeastSquaresShift = 1e-8;
    private static readonly PivotRule LeastSquaresRule = new(0, 1e-13, 1e-7);

    private readonly TreeCommunicator _tree;
    private readonly int[] _interface;
    private readonly KktResidual _residual;
    private readonly double[] _earlierSolution;

    /// <summary>
    /// With <paramref name="pairPivots"/>, equalities may be factored without a shift. The normal equations are not for
    /// methods whose directions must be exact to rounding.
    /// </summary>
    public TreeKktSolver(
        AgentContext context, LocalProblem problem, Linearisation at, bool pairPivots, bool mayFormNormalEquations = false)
    {
        _tree = context.Tree;
        _interface = problem.Interface;
        _residual = new KktResidual(context.Plan, problem, at);
        Matrix = new KktMatrix(problem);
        var shape = Matrix.Shape(pairPivots);
        Factors = context.SolverFor(mayFormNormalEquations ? shape : shape with { Definite = null });
        Solution = new double[problem.Size];
        _earlierSolution = new double[problem.Size];
    }

    public KktMatrix Matrix { get; }

    public TreeSolver Factors { get; }

    /// <summary>What <see cref="FactorAsync"/> adds to a convex problem's matrix.</summary>
    public Regularisation Regularisation { get; } = new();

    public double[] Solution { get; }

    public long Iterations => 0;

    /// <summary>Whether a solve that may prove needless is worth making, if it can share a pass.</summary>
    public bool SolvesAhead => !_tree.IsSolo && Factors.IsDirect;

    public double Consensus(int entry) => Solution[_interface[entry]];

    /// <inheritdoc cref="TreeSolver.Factor"/>
    public Inertia Factor(double variableShift, double rowShift, PivotRule rule) =>
        Factors.Factor(Matrix.Shifted(variableShift, rowShift), Matrix.Signs, rule);

    public ValueTask FactorAsync(CancellationToken cancellation)
    {
        Factor(Regularisation.Shift, Regularisation.Shift, Regularisation.Rule);
        return default;
    }

    public async ValueTask<KktOutcome<T>> SolveAsync<T>(
        double[] rightHandSide, Accuracy accuracy, Func<T> inspect, CancellationToken cancellation)
        where T : unmanaged, IReducible<T>
    {
        var levels = Regularisation.Start(TolerableExcess);
        while (true)
        {
            var outcome = await ResolveAsync(rightHandSide, accuracy, inspect, cancellation);
            if (!levels.TryAnother(outcome.Excess)) return outcome;
            await FactorAsync(cancellation);
        }
    }

    /// <summary>Solves with the factors as they are, and refines.</summary>
    public async ValueTask<KktOutcome<T>> ResolveAsync<T>(
        double[] rightHandSide, Accuracy accuracy, Func<T> inspect, CancellationToken cancellation)
        where T : unmanaged, IReducible<T>
    {
        rightHandSide.CopyTo(Solution, 0);
        await Factors.SolveAsync(Solution, null, cancellation);
        return await RefineAsync(rightHandSide, accuracy, inspect, cancellation);
    }

    /// <summary>
    /// Measures the solution in one pass, and refines it while its error is too large and keeps falling. The solve for a
    /// correction rides with the pass that tells whether it is needed. So does that for another side, in place, if the solver
    /// <see cref="SolvesAhead"/>.
    /// </summary>
    public async ValueTask<KktOutcome<T>> RefineAsync<T>(
        double[] rightHandSide, Accuracy accuracy, Func<T> inspect, CancellationToken cancellation, double[]? otherSide = null)
        where T : unmanaged, IReducible<T>
    {
        if (otherSide is not null && !SolvesAhead)
        {
            await Factors.SolveAsync(otherSide, null, cancellation);
            otherSide = null;
        }

        for (var (step, earlier) = (0, default(KktOutcome<T>)); ; step++)
        {
            var findings = _tree.Scalars(inspect());
            var residual = _residual.Of(Matrix, rightHandSide, Solution);
            var correction = Factors.Begin(SolvesAhead ? _residual.Values : null, step == 0 ? otherSide : null);
            var (error, found, _) = await _tree.AllReduceAsync(residual, findings, correction, cancellation);
            if (step == 0 && otherSide is not null) Factors.Finish(1, otherSide);
            var outcome = new KktOutcome<T>(error.Excess(accuracy), error.Normwise, found);
            if (step > 0 && !(outcome.Excess <= earlier.Excess))
            {
                _earlierSolution.CopyTo(Solution, 0);
                inspect();
                return earlier;
            }

            var isFutile = step == MostRefinements || (step > 0 && outcome.Excess * LeastGain > earlier.Excess);
            if (isFutile || outcome.Excess is not (> 1 and < double.PositiveInfinity)) return outcome;
            earlier = outcome;
            Solution.CopyTo(_earlierSolution, 0);
            if (SolvesAhead) Factors.Finish(0, _residual.Values);
            else await Factors.SolveAsync(_residual.Values, null, cancellation);
            Vectors.AddScaled(Solution, 1, _residual.Values);
        }
    }

    public async ValueTask SolveLeastSquaresAsync(double[] first, double[] second, CancellationToken cancellation)
    {
        Factor(0, LeastSquaresShift, LeastSquaresRule);
        await Factors.SolveAsync(first, second, cancellation);
    }

    public void Persist(IStateArchive archive) => Regularisation.Persist(archive);
}
