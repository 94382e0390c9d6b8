using Parley.Modeling;
using Parley.Modeling.Derivatives;
using Parley.Numerics;

namespace Parley.Cluster.Results;

/// <summary>A point of a model, with each agent's functions evaluated there.</summary>
internal sealed class Solution
{
    /// <summary>Fewer names than this are entered before another thread has begun.</summary>
    private const int LeastSharedNames = 1000;

    private readonly Model _model;
    private readonly IReadOnlyList<AgentPoint> _points;
    private readonly double[][] _functionValues;

    public Solution(Model model, IReadOnlyList<AgentPoint> points)
    {
        _model = model;
        _points = points;
        _functionValues = new double[points.Count][];
        for (var agent = 0; agent < points.Count; agent++)
        {
            _functionValues[agent] = PlainEvaluation.Values(model.Agents[agent].Functions, points[agent].Values);
            Objective += InSense(model.Sense, _functionValues[agent][^1]);
        }
    }

    /// <summary>The sum of the agents' objectives, in the user's sense.</summary>
    public double Objective { get; }

    /// <summary>Turns a cost or a price of the minimised problem into the user's, or back. It never gives −0.</summary>
    public static double InSense(ObjectiveSense sense, double value) =>
        (sense == ObjectiveSense.Maximize ? -value : value) + 0.0;

    /// <summary>Adds the agents and the couplings, by name.</summary>
    public void WriteTo(V1.Result result, int threads = 1)
    {
        foreach (var coupling in _model.Couplings)
            result.Couplings[coupling.Name] = new V1.CouplingResult();
        var agents = new V1.AgentResult[_points.Count];
        var names = _points.Sum(point => point.Values.Length);
        if (names < LeastSharedNames) threads = 1;
        new ParallelFor(index => agents[index] = ResultOf(index, threads / agents.Length)).Run(agents.Length, threads);
        result.Agents.AddRange(agents);
        for (var index = 0; index < _points.Count; index++)
        {
            var agent = _model.Agents[index];
            var point = _points[index];
            var values = _functionValues[index];
            for (var slot = 0; slot < agent.Contributions.Length; slot++)
            {
                var coupling = result.Couplings[agent.Contributions[slot]];
                coupling.Value += values[agent.Rows.Count + slot];
                coupling.Dual = InSense(_model.Sense, point.Prices[agent.Rows.Count + slot]);
            }
        }
    }

    private V1.AgentResult ResultOf(int index, int threads)
    {
        var agent = _model.Agents[index];
        var point = _points[index];
        var sense = agent.SenseIn(_model.Sense);
        var names = agent.Variables.OwnNames;
        var result = new V1.AgentResult { Name = agent.Name, Objective = InSense(sense, _functionValues[index][^1]) };
        Action[] maps = [WriteDuals, WriteReducedCosts, WriteValues];
        new ParallelFor(map => maps[map]()).Run(maps.Length, threads);
        return result;

        void WriteDuals()
        {
            for (var row = 0; row < agent.Rows.Count; row++)
                result.Duals[agent.Rows.Names[row]] = InSense(sense, point.Prices[row]);
        }

        void WriteReducedCosts()
        {
            for (var variable = 0; variable < names.Length; variable++)
            {
                if (point.ReducedCosts[variable] != 0)
                    result.ReducedCosts[names[variable]] = InSense(sense, point.ReducedCosts[variable]);
            }
        }

        void WriteValues()
        {
            double[]? sharedPrices = null;
            for (var variable = 0; variable < names.Length; variable++)
            {
                result.Variables[names[variable]] = point.Values[variable] + 0.0;
                if (!agent.Variables.IsShared[variable]) continue;

                sharedPrices ??= SharedPrices.Of(agent, point);
                result.SharedPrices[names[variable]] = InSense(sense, sharedPrices[variable]);
            }
        }
    }
}
