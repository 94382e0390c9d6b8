using Parley.Cluster.Results;
using Parley.Cluster.Seam;
using Parley.Methods.Communication.Planning;
using Parley.Methods.Kkt;
using Parley.Modeling;
using Parley.Modeling.Splitting;

namespace Parley.Orchestrator.Coordination;

/// <summary>A problem that the orchestrator has. It is regrouped into agents, and their points are put back together.</summary>
internal sealed class SentProblem : IWorkload
{
    private readonly LoadedModel _input;
    private readonly Grouping _grouping;
    private readonly AgentPoint[]? _starts;
    private Solution? _solution;
    private IReadOnlyList<AgentPoint>? _certificate;

    /// <param name="input">The problem.</param>
    /// <param name="grouping">The agents made of it.</param>
    /// <param name="start">A point of the input's own agents to start from.</param>
    public SentProblem(LoadedModel input, Grouping grouping, IReadOnlyList<AgentPoint>? start)
    {
        _input = input;
        _grouping = grouping;
        _starts = start is null ? null : _grouping.Scatter(start);
        Outlines = new AgentOutline[_grouping.Model.Agents.Count];
        for (var agent = 0; agent < Outlines.Length; agent++)
            Outlines[agent] = PieceSurvey.OutlineOf(_grouping.Model.Agents[agent]);
    }

    /// <summary>The most that may fill in the result.</summary>
    public int Threads { get; init; } = 1;

    public ObjectiveSense Sense => _input.Model.Sense;

    public AgentOutline[] Outlines { get; }

    public IReadOnlyList<CouplingRow> Couplings => _grouping.Model.Couplings;

    public IReadOnlyList<string> Warnings => _input.Warnings;

    /// <summary>The gathered point, of the input's own agents.</summary>
    public IReadOnlyList<AgentPoint>? Points { get; private set; }

    public Assignment Complete(Assignment assignment) => assignment with
    {
        Agents = Array.ConvertAll(assignment.Agents, task => task with
        {
            Model = _grouping.Model.Agents[task.Plan.Agent],
            WarmStart = _starts?[task.Plan.Agent],
        }),
    };

    public double Gather(Conclusion[] conclusions)
    {
        Points = _grouping.Gather(Array.ConvertAll(conclusions, conclusion => conclusion.Outcome.Point));
        if (Array.Exists(conclusions, conclusion => conclusion.Outcome.Certificate is not null))
            _certificate = _grouping.Gather(Array.ConvertAll(conclusions, CertificateOf));
        _solution = new Solution(_input.Model, Points);
        return _solution.Objective;
    }

    public void WriteTo(V1.Result result)
    {
        _solution!.WriteTo(result, Threads);
        if (_certificate is not null)
            new CertificateAccount(_input.Model, _certificate, isWhole: true).WriteTo(result);
    }

    private static AgentPoint CertificateOf(Conclusion conclusion)
    {
        var variables = conclusion.Outcome.Point.Values.Length;
        var prices = conclusion.Outcome.Point.Prices.Length;
        return conclusion.Outcome.Certificate ?? new AgentPoint(new double[variables], new double[prices], new double[variables]);
    }
}
