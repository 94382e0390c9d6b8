namespace Parley.Methods.Kkt;

/// <summary>What an agent's analyses and factorisations may use.</summary>
/// <param name="threads">
/// For its private unknowns, which the other agents of its host eliminate at the same time.
/// </param>
/// <param name="frontThreads">For the fronts that it hosts, on which those agents wait.</param>
internal sealed class FactorResources(int threads, int frontThreads)
{
    /// <summary>With fewer unknowns than this, a sweep over a problem takes less time than handing it to another core.</summary>
    private const int LeastSharedSize = 500;

    public int Threads => threads;

    public int FrontThreads => frontThreads;

    /// <summary>Whether its owner lets it send its Schur complement in pieces, which show more than their sum does.</summary>
    public bool ShowsPieces { get; init; } = true;

    /// <summary>Where it finds the analysis of a shape that another agent of its host has too.</summary>
    public SharedAnalyses Analyses { get; init; } = new();

    /// <summary>That of the round under way.</summary>
    public CancellationToken Cancellation { get; set; }

    /// <summary>The threads that are worth using on a problem with this many unknowns.</summary>
    public int ThreadsFor(int unknowns) => unknowns < LeastSharedSize ? 1 : threads;
}
