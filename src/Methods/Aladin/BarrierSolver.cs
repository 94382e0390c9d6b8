using Parley.Methods.Barrier;
using Parley.Methods.Local;

namespace Parley.Methods.Aladin;

/// <summary>Solves the agent's own problem with a barrier on its inequalities, so that there is no active set to flip.</summary>
internal sealed class BarrierSolver(AgentContext context, Subproblem own, double tolerance) : IOwnSolver
{
    private const double Accuracy = 0.01;
    private const int MostSteps = 100;

    private readonly CentralPathSolver _path = new(context, own, 0.1 * tolerance);

    public int Steps => _path.Steps;

    public double[]? Conflict { get; private set; }

    public async ValueTask GuessAsync(Iterate point, CancellationToken cancellation)
    {
        await _path.StartAsync(cancellation);
        Copy(_path.State.Iterate, point);
    }

    public async ValueTask<LocalOutcome> SolveAsync(Iterate point, double barrierWeight, CancellationToken cancellation)
    {
        Copy(point, _path.State.Iterate);
        var outcome = await _path.SolveAsync(barrierWeight, Accuracy, MostSteps, cancellation);
        Copy(_path.State.Iterate, point);
        Conflict = outcome == LocalOutcome.Infeasible ? _path.Conflict : null;
        return outcome;
    }

    /// <summary>Every solve starts from the guess that it is given, so there is nothing to keep.</summary>
    public void Persist(IStateArchive archive)
    {
    }

    private void Copy(Iterate from, Iterate to)
    {
        var (variables, rows) = (own.Problem.VariableCount, own.Problem.RowCount);
        Array.Copy(from.Primal, to.Primal, variables);
        Array.Copy(from.Primal, from.Variables.Length, to.Primal, to.Variables.Length, rows);
        Array.Copy(from.RowMultipliers, to.RowMultipliers, rows);
        from.Slacks.CopyTo(to.Slacks, 0);
        from.BoundMultipliers.CopyTo(to.BoundMultipliers, 0);
    }
}
