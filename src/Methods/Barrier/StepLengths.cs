using Parley.Methods.Problems;

namespace Parley.Methods.Barrier;

/// <summary>The longest steps that keep slacks, and bound multipliers, nonnegative.</summary>
internal readonly record struct StepLengths(double Primal, double Dual)
{
    public double Shorter => Math.Min(Primal, Dual);

    /// <summary>This share of each, but no more than a full step.</summary>
    public StepLengths Shortened(double share) => new(Math.Min(1, share * Primal), Math.Min(1, share * Dual));

    /// <summary>With curvature the primal step moves the dual residual too, so they differ only in a linear program.</summary>
    public StepLengths SuitedTo(ProblemTraits traits) => traits.IsLinear ? this : new(Shorter, Shorter);
}
