namespace Parley.Methods.Kkt;

/// <summary>
/// One agent's part in solving, along the tree, a symmetric system that nobody holds. Matrix and right-hand sides are sums of
/// the agents' terms. Every holder of an interface unknown gets the same bits for it.
/// </summary>
internal abstract class TreeSolver(TreeCommunicator tree)
{
    public abstract SystemShape Shape { get; }

    /// <summary>That of the agent's own factors.</summary>
    public abstract SymbolicLdl Analysis { get; }

    /// <summary>Whether a solve takes only the one pass that it is given to.</summary>
    public abstract bool IsDirect { get; }

    /// <summary>Whether the last inertia is sure to have missed no negative eigenvalue.</summary>
    public abstract bool IsInertiaExact { get; }

    /// <summary>Takes a new matrix. What the agents must do together to factor it happens with the next solve.</summary>
    /// <returns>For an agent alone, the inertia.</returns>
    public abstract Inertia Factor(ReadOnlySpan<double> values, ReadOnlySpan<sbyte> signs, PivotRule rule);

    /// <summary>Solves for up to two right-hand sides in place. It reduces to the inertia of the whole matrix.</summary>
    public abstract IReduction<Inertia> Solve(double[]? first, double[]? second);

    /// <summary>
    /// The same as far as the interface, for solutions that may not be needed. <see cref="Finish"/> completes one, at any time
    /// before the next solve.
    /// </summary>
    public abstract IReduction<Inertia> Begin(double[]? first, double[]? second);

    /// <summary>Turns the first (0) or second (1) vector that was given to <see cref="Begin"/> into its solution.</summary>
    public abstract void Finish(int side, double[] vector);

    /// <inheritdoc cref="Solve"/>
    public ValueTask<Inertia> SolveAsync(double[]? first, double[]? second, CancellationToken cancellation) =>
        tree.AllReduceAsync(Solve(first, second), cancellation);
}
