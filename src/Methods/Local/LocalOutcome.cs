namespace Parley.Methods.Local;

/// <summary>How an agent's solve of its own problem ended, from best to worst.</summary>
internal enum LocalOutcome
{
    Solved,

    /// <summary>The steps ran out, or failed. The point is where the search ended.</summary>
    Unfinished,

    /// <summary>The violation of the agent's own rows is at a local minimum, and not 0.</summary>
    Infeasible,
}
