using Parley.Methods.Kkt;

namespace Parley.Methods;

/// <summary>All that a method sees of the world. It outlives a program, so that a series of solves analyses once.</summary>
internal sealed class AgentContext(AgentPlan plan, Links links, FactorResources resources)
{
    /// <summary>One each for the convexity check, the method, its restoration phase and its search for feasibility.</summary>
    private const int MostKeptSolvers = 4;

    private readonly List<TreeSolver> _solvers = [];
    private readonly SchurLinks _schurLinks = new();

    public AgentPlan Plan => plan;

    public FactorResources Resources => resources;

    public TreeCommunicator Tree { get; } = new(plan, links);

    /// <summary>The problem of the step before in a series, from which the next takes what still holds.</summary>
    public PreparedProblem? LastPrepared { get; set; }

    public Neighbourhood Neighbours => field ??= new Neighbourhood(plan, links);

    /// <summary>A context for problems that the agent solves by itself. Its passes send nothing and complete at once.</summary>
    public AgentContext Alone => field ??= new AgentContext(AgentPlan.Solo, links, resources);

    /// <summary>Callers with equal shapes share one solver, so factors last only until the next factorisation.</summary>
    public TreeSolver SolverFor(SystemShape shape)
    {
        foreach (var known in _solvers)
        {
            if (known.Shape.Matches(shape)) return known;
        }

        if (_solvers.Count == MostKeptSolvers) _solvers.RemoveAt(0);
        _solvers.Add(NewSolver(shape));
        return _solvers[^1];
    }

    /// <summary>
    /// Runs a routine of the set-up. A lone agent with a thread to spare meanwhile makes its first solver, for the problem's
    /// Newton system, whose shape does not depend on its units.
    /// </summary>
    public async ValueTask<T> WhileAnalysingAsync<T>(LocalProblem problem, Func<ValueTask<T>> routine)
    {
        if (!Tree.IsSolo || _solvers.Count > 0 || resources.ThreadsFor(problem.Size) == 1) return await routine();
        Task<T>? outcome = null;
        TreeSolver? solver = null;
        new ParallelFor(task =>
        {
            if (task == 0) outcome = routine().AsTask();
            else solver = NewSolver(new KktMatrix(problem).Shape(pairPivots: !problem.Traits.IsQuadratic));
        }).Run(2, resources.Threads);
        _solvers.Add(solver!);
        return await outcome!;
    }

    private TreeSolver NewSolver(SystemShape shape) => plan.IsIterative
        ? new KrylovSolver(plan, Tree, shape, resources)
        : new FrontalSolver(plan, Tree, _schurLinks, shape, resources);
}
