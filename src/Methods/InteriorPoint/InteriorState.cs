using Parley.Methods.Kkt;
using Parley.Methods.Termination;

namespace Parley.Methods.InteriorPoint;

/// <summary>One agent's iterate in an interior-point method, with the functions there and its direction.</summary>
internal class InteriorState(AgentContext context, LocalProblem problem, BoundList bounds, double tolerance)
{
    /// <summary>Keeps a slack positive where rounding puts a pushed value back on its limit.</summary>
    private const double LeastSlack = 1e-16;

    public InteriorState(AgentContext context, LocalProblem problem, double tolerance)
        : this(context, problem, new BoundList(problem), tolerance)
    {
    }

    public AgentContext Context => context;

    public TreeCommunicator Tree => context.Tree;

    public LocalProblem Problem => problem;

    public BoundList Bounds => bounds;

    /// <summary>Only <see cref="PredictorCorrector"/> follows a path whose weights are not all 1.</summary>
    public PathWeights Weights { get; set; } = new(bounds, ofUnknowns: null);

    public Blocks Blocks { get; } = new(problem, bounds, context.Resources.Threads);

    public double Tolerance => tolerance;

    public Iterate Iterate { get; } = new(problem, bounds);

    public Iterate Direction { get; } = new(problem, bounds);

    /// <summary>The iterate as last evaluated.</summary>
    public PrimalDualPoint Point { get; } = new(problem);

    public Evaluation Evaluation { get; } = new(problem);

    public OptimalityTest Test { get; } = new(context, problem, tolerance);

    /// <summary>Of the iterate as last measured.</summary>
    public Optimality Optimality { get; set; }

    public InterfaceTotals Totals { get; } = new(context, problem);

    public Linearisation Linearisation => new(Point, Evaluation, Test.ResidualScales);

    public Iterate NewIterate() => new(problem, bounds);

    /// <summary>Evaluates the functions at the iterate, and gives the agent's part of the optimality test there.</summary>
    public IReduction<Optimality> Evaluate()
    {
        Iterate.CopyTo(Point);
        Evaluation.Update(Point);
        return Test.At(Point, Evaluation);
    }

    /// <summary>Sets variables, rows' values and slacks inside their limits by this push. Shared rows take a pass.</summary>
    public async ValueTask PushInsideAsync(double[] start, double push, CancellationToken cancellation)
    {
        var variables = problem.VariableCount;
        var values = new double[problem.Size + 1];
        for (var variable = 0; variable < variables; variable++)
            Iterate.Primal[variable] = problem.Inside(variable, start[variable], push);
        problem.Functions.Evaluate(Iterate.Variables, values.AsSpan(variables));
        if (problem.Traits.MayShareRows) await Totals.SumAsync(values, cancellation);

        Iterate.Place(Iterate.Variables, values.AsSpan(variables));
        for (var unknown = variables; unknown < problem.Size; unknown++)
        {
            if (problem.IsMovable(unknown)) Iterate.Primal[unknown] = problem.Inside(unknown, Iterate.Primal[unknown], push);
        }

        for (var bound = 0; bound < bounds.Count; bound++)
            Iterate.Slacks[bound] = Math.Max(bounds.Distance(bound, Iterate.Primal), LeastSlack);
    }

    /// <summary>Gives each inequality row its bounds' multiplier, whose sign keeps the Lagrangian convex. One exchange.</summary>
    public async ValueTask AlignRowMultipliersAsync(CancellationToken cancellation)
    {
        var totals = new double[problem.Size];
        for (var bound = bounds.VariableBounds; bound < bounds.Count; bound++)
            totals[bounds.Unknowns[bound]] -= bounds.Signs[bound] * Iterate.BoundMultipliers[bound];
        await Totals.ExchangeAsync(totals, cancellation);
        for (var row = problem.VariableCount; row < problem.Size; row++)
        {
            if (problem.Lower[row] < problem.Upper[row]) Iterate.RowMultipliers[row - problem.VariableCount] = totals[row];
        }
    }
}
