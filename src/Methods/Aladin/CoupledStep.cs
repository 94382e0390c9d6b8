using Parley.Methods.Barrier;
using Parley.Methods.IpmTree.Nonlinear;
using Parley.Methods.Local;

namespace Parley.Methods.Aladin;

/// <summary>
/// Steps 3 and 4 of ALADIN: the coupled quadratic program at the agents' solutions, solved on the tree as the Newton equations
/// of the consensus problem. The Hessian is shifted only if the summed inertia shows negative curvature along the links and the
/// active rows. The slack s is eliminated: a link may miss by (λ_QP − λ)/μ.
/// </summary>
internal sealed class CoupledStep
{
    private const double ShortStep = 0.2;

    private readonly BarrierState _state;
    private readonly BarrierRule _rule;
    private readonly DescentDirection _descent;
    private readonly int _links;

    public CoupledStep(BarrierState state)
    {
        (_state, _rule, _links) = (state, new BarrierRule(state), state.Problem.Interface.Length);
        _descent = new DescentDirection(state, _rule);
        Margins = new RowMargins(state, state.Problem.RowCount - _links);
    }

    public RowMargins Margins { get; }

    /// <summary>What was added to the Hessian's diagonal in the last solve.</summary>
    public double Convexification => _descent.Correction.Curvature;

    /// <summary>The barrier weight that the direction aims at.</summary>
    public double Target { get; private set; }

    /// <summary>Sets the state's direction. The state must just have been measured.</summary>
    /// <param name="slackPenalty">μ.</param>
    /// <param name="barrierWeight">That of the agents' own problems, or 0 if they have active sets.</param>
    /// <param name="lastStep">The length of the last step; after a short one the barrier is not lowered.</param>
    /// <param name="cancellation">Ends the wait.</param>
    /// <returns>False if no shift gives a usable matrix.</returns>
    public async ValueTask<bool> TrySolveAsync(
        double slackPenalty, double barrierWeight, double lastStep, CancellationToken cancellation)
    {
        _descent.SoftRows = (_links, 1 / slackPenalty);
        _rule.Reset(Target = barrierWeight, mayBeFree: false);
        if (!await _descent.TryFindAsync(cancellation)) return false;
        if (_state.BoundCount == 0) return true;
        if (barrierWeight == 0) CorrectGradient();
        else if ((Target = NextWeight(barrierWeight, lastStep)) == barrierWeight) return true;
        else AimAtTarget();
        await _state.Newton.FindAsync(_state.Evaluation, _state.Direction, _descent.AllowedError, cancellation);
        return true;
    }

    /// <summary>
    /// Solves again with the proximal terms in the cost, which gives Newton's direction for the dual function at this x. The
    /// plain problem's prices can repeat themselves for ever while the links stay broken.
    /// </summary>
    public ValueTask<bool> TrySolveProximalAsync(ProximalFunctions terms, double barrierWeight, CancellationToken cancellation)
    {
        var diagonals = _state.Problem.Functions.HessianPattern.Starts;
        for (var variable = 0; variable < terms.Weights.Length; variable++)
        {
            _state.Evaluation.Hessian[diagonals[variable]] += terms.Weights[variable];
            var offset = _state.Iterate.Primal[variable] - terms.Anchor[variable];
            _state.Evaluation.Gradient[variable] += terms.Weights[variable] * offset;
        }

        return TrySolveAsync(1 / _descent.SoftRows.Give, barrierWeight, lastStep: 0, cancellation);
    }

    /// <summary>Solves again with the same factors, making up for the errors that the rows showed after the full step.</summary>
    public ValueTask CorrectAsync(ReadOnlySpan<double> rowErrors, Iterate corrected, CancellationToken cancellation)
    {
        Vectors.AddScaled(_state.Newton.Equations.RowErrors, 1, rowErrors);
        return _state.Newton.FindAsync(_state.Evaluation, corrected, _descent.AllowedError, cancellation);
    }

    public void Persist(IStateArchive archive)
    {
        _descent.Correction.Persist(archive);
        Margins.Persist(archive);
    }

    /// <summary>
    /// The more room there is along the step to the present central point, the nearer that is, and the more the weight falls.
    /// </summary>
    private double NextWeight(double weight, double lastStep)
    {
        var room = _state.Newton.LongestSteps.Shorter;
        var factor = Math.Min(room, lastStep) < ShortStep ? 1 : room switch { < 3 => 0.3, < 30 => 0.1, _ => 0.02 };

        // The margins add to the gap. So when only the gap can be what is missing, the weight goes below its usual floor.
        var isOtherwiseDone = weight < 2 * _rule.Floor && _state.Test.Residuals.Primal <= _state.Tolerance && room > 30;
        return Math.Min(weight, Math.Max((isOtherwiseDone ? 1e-3 : 1) * _rule.Floor, factor * weight));
    }

    private void AimAtTarget()
    {
        Margins.Follow(Target);
        Array.Fill(_state.Newton.Targets, Target);
        _state.Newton.Equations.Damping = BarrierState.Damping * Target;
    }

    /// <summary>The paper's g: a limit that is left out of the active set keeps its multiplier's term in the gradient.</summary>
    private void CorrectGradient()
    {
        var (iterate, targets) = (_state.Iterate, _state.Newton.Targets);
        for (var bound = 0; bound < targets.Length; bound++)
            targets[bound] = iterate.Slacks[bound] * iterate.BoundMultipliers[bound];
    }
}
