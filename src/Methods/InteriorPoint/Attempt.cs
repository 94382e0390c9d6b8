namespace Parley.Methods.InteriorPoint;

/// <summary>The starts of the nonlinear method, in the order in which each failure leads to the next.</summary>
internal enum Attempt
{
    /// <summary>From the given start.</summary>
    Warm,

    /// <summary>From the problem's own start.</summary>
    Cold,

    /// <summary>The same, with a penalty phase first. Only where there are rows.</summary>
    Penalty,

    /// <summary>From the point within the bounds nearest to 0, if the problem's start has led to no feasible one.</summary>
    Origin,

    /// <summary>From the problem's own start, with a barrier weight that only falls.</summary>
    Monotone,
}
