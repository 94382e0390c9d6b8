namespace Parley.Methods.Communication.Planning;

/// <summary>
/// One agent's place in a solve. Its <i>slots</i> are its shared variables and then its contributions, as its
/// <see cref="AgentOutline"/> lists them. Its <i>interface</i> is the slots that have more than one holder, in that order.
/// </summary>
/// <param name="Agent">The agent's index in the solve.</param>
/// <param name="AgentCount">How many agents take part.</param>
/// <param name="Holders">For each slot, how many agents hold it.</param>
/// <param name="Owners">For each slot, the one holder that carries its bounds and counts it in sums.</param>
/// <param name="CouplingLower">For each contribution, the lower limit of its coupling row.</param>
/// <param name="CouplingUpper">For each contribution, the upper limit of its coupling row.</param>
/// <param name="Parent">The next agent up the tree, or −1 at the root.</param>
/// <param name="Fronts">The fronts that the agent hosts, from the lowest up. What the last one keeps goes to the parent.</param>
/// <param name="Neighbours">The agents that it trades interface values with, by ascending index.</param>
internal sealed record AgentPlan(
    int Agent,
    int AgentCount,
    int[] Holders,
    int[] Owners,
    double[] CouplingLower,
    double[] CouplingUpper,
    int Parent,
    FrontPlan[] Fronts,
    NeighbourPlan[] Neighbours)
{
    /// <summary>The plan of an agent that works alone, on a problem with no slots.</summary>
    public static AgentPlan Solo { get; } = new(0, 1, [], [], [], [], -1, [], []);

    /// <summary>Whether the fronts are too wide to factor, so that they only add up vectors for Krylov steps.</summary>
    public bool IsIterative { get; init; }

    public int InterfaceSize()
    {
        var size = 0;
        foreach (var holders in Holders) size += holders > 1 ? 1 : 0;
        return size;
    }
}

/// <summary>A front of the tree. Its first unknowns are kept for the front above, and it eliminates the rest.</summary>
/// <param name="Size">How many interface unknowns meet here.</param>
/// <param name="Kept">How many of them go further up.</param>
/// <param name="OwnPositions">Where the host's own unknowns go: its interface, or what its previous front kept.</param>
/// <param name="Children">The other agents that send here.</param>
internal sealed record FrontPlan(int Size, int Kept, int[] OwnPositions, ChildPlan[] Children);

/// <summary>An agent that sends to a front, and where in that front each unknown that it sends goes.</summary>
internal sealed record ChildPlan(int Agent, int[] Positions);

/// <summary>An agent to trade with, and the interface entries traded, in an order that both sides agree on.</summary>
/// <param name="Agent">The neighbour's index.</param>
/// <param name="Direct">Entries with few holders, each of which sends its value to all the others.</param>
/// <param name="Relayed">
/// Entries with many holders, which one of the two owns: the owner sums them and sends the sum back.
/// </param>
internal sealed record NeighbourPlan(int Agent, int[] Direct, int[] Relayed);
