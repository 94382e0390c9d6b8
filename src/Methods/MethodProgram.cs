using Parley.Methods.Problems;
using Parley.Modeling;

namespace Parley.Methods;

/// <summary>Runs a method on an agent's model: prepares the problem, starts the method, and exports its answer.</summary>
internal abstract class MethodProgram(AgentContext context, AgentModel model, AgentPoint? warmStart) : IAgentProgram
{
    private PreparedProblem? _prepared;
    private LocalProblem? _scaled;
    private IMethod? _method;
    private Verdict _verdict;

    protected AgentContext Context => context;

    public async ValueTask<Progress> StepAsync(CancellationToken cancellation)
    {
        var progress = await (_method?.StepAsync(cancellation) ?? StartAsync(cancellation));
        _verdict = _method is null || _scaled is null
            ? progress.Verdict
            : await ReviewAsync(_scaled, _method, progress, cancellation);
        return progress with { Verdict = _verdict };
    }

    public AgentOutcome Conclude()
    {
        var prepared = _prepared ?? throw new InvalidOperationException("The first round has not run.");
        if (_method is null || _scaled is null) return prepared.CrossedLimits();

        var (terms, best) = (new UserTerms(prepared, _scaled), _method.Best);
        var certificate = (_verdict, _method.Certificate) switch
        {
            (Verdict.Unbounded, { } ray) => terms.ExportRay(ray),
            (Verdict.Infeasible or Verdict.LocallyInfeasible, { } weights) => terms.ExportConflict(weights),
            _ => null,
        };
        return new AgentOutcome(terms.Export(best.Point), best.Cost, best.Residuals, certificate, WarningsOf(_method));
    }

    public void Persist(IStateArchive archive) => _method?.Persist(archive);

    /// <summary>Chooses the units to work in, and makes the method for the problem in those units.</summary>
    /// <exception cref="ProblemException">The method does not fit the problem.</exception>
    protected abstract ValueTask<(LocalProblem Scaled, IMethod Method)> ChooseAsync(
        PreparedProblem prepared, CancellationToken cancellation);

    /// <summary>The last word on a round's verdict, for a method that assumes more of the problem than is known.</summary>
    protected virtual ValueTask<Verdict> ReviewAsync(
        LocalProblem scaled, IMethod method, Progress progress, CancellationToken cancellation) => new(progress.Verdict);

    protected virtual string[] WarningsOf(IMethod method) => [];

    private async ValueTask<Progress> StartAsync(CancellationToken cancellation)
    {
        _prepared = await PreparedProblem.AgreeAsync(context, model, cancellation);
        if (_prepared.HasCrossedLimits) return new Progress(Verdict.Infeasible, 0, 0, 0, _prepared.CrossedLimits().Residuals, 0);

        (_scaled, _method) = await ChooseAsync(_prepared, cancellation);
        var start = warmStart is null
            ? null
            : await new UserTerms(_prepared, _scaled).ImportAsync(context, warmStart, cancellation);
        return await _method.StartAsync(start, cancellation);
    }
}
