using Parley.Modeling;
using Parley.Modeling.Text;

namespace Parley.Cluster.Wire;

/// <summary>New values of parameters, from a message's map.</summary>
internal static class ParameterWire
{
    /// <summary>The later of two settings holds. A map has no order, so one that names an agent is put later.</summary>
    /// <exception cref="ProblemException">A value is not finite.</exception>
    public static ParameterSetting[] SettingsOf(IDictionary<string, double> parameters)
    {
        if (parameters.FirstOrDefault(pair => !double.IsFinite(pair.Value)).Key is { } name)
            throw new ProblemException($"the parameter {Quote.Of(name)} is not a finite number");

        return [.. parameters.OrderBy(pair => pair.Key.Length).Select(pair => new ParameterSetting(null, pair.Key, pair.Value))];
    }
}
