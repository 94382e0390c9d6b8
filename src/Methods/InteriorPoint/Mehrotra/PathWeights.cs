namespace Parley.Methods.InteriorPoint;

/// <summary>
/// A weighted central path, on which each bound's product of slack and multiplier is its weight times μ. In a stochastic program
/// the multipliers of a node are as small as its probability. On the usual path the barriers of the many unlikely nodes then
/// outweigh the cost, and the steps are short. With the probabilities as weights, the path is that of the expected barrier
/// problem.
/// </summary>
internal sealed class PathWeights
{
    /// <summary>
    /// The worst of very many scenarios limits each step, so centrality is worth more than in one model: this many correctors pay
    /// even over a network.
    /// </summary>
    public const int Correctors = 3;

    /// <summary>For the same reason, a step that centres leaves up to this share of the way to the boundary.</summary>
    public const double MostMargin = 0.1;

    /// <summary>One for each bound. Null where all are 1.</summary>
    private readonly double[]? _weights;

    /// <param name="bounds">The bounds.</param>
    /// <param name="ofUnknowns">One for each variable and row, or null.</param>
    public PathWeights(BoundList bounds, double[]? ofUnknowns)
    {
        _weights = ofUnknowns is null ? null : Array.ConvertAll(bounds.Unknowns, unknown => ofUnknowns[unknown]);
        Sum = _weights?.Sum() ?? bounds.Count;
    }

    public double Sum { get; }

    /// <summary>Whether the path is a weighted one. All agents of a solve agree on that.</summary>
    public bool AreGiven => _weights is not null;

    public double this[int bound] => _weights is null ? 1 : _weights[bound];

    /// <summary>
    /// The problem in units in which a node's slacks and its multipliers both go with the root of its weight. Their ratio is what
    /// the matrix holds, so its regularisation suits every node alike, and a least-squares start minimises an expectation.
    /// </summary>
    public static LocalProblem Balance(LocalProblem problem, double[]? ofUnknowns)
    {
        if (ofUnknowns is null) return problem;

        var factors = new double[problem.Size];
        for (var unknown = 0; unknown < factors.Length; unknown++)
        {
            var root = Scaling.PowerOfTwoNear(Math.Sqrt(ofUnknowns[unknown]));
            factors[unknown] = unknown < problem.VariableCount ? 1 / root : root;
        }
        return problem.Scaled(new Scaling(factors, Cost: 1));
    }

    /// <summary>Adds to each target its weight times the centre.</summary>
    public void AddCentre(double[] targets, double centre)
    {
        if (_weights is not null) Vectors.AddScaled(targets, centre, _weights);
        else Vectors.AddConstant(targets, centre);
    }

    /// <summary>
    /// Lets a routine that treats all bounds alike move the slacks and multipliers, each in proportion to its node's.
    /// </summary>
    public async ValueTask MoveAlikeAsync(Iterate iterate, Func<ValueTask> move)
    {
        Scale(iterate, divides: true);
        await move();
        Scale(iterate, divides: false);
    }

    private void Scale(Iterate iterate, bool divides)
    {
        for (var bound = 0; bound < _weights?.Length; bound++)
        {
            var root = Math.Sqrt(_weights[bound]);
            var factor = divides ? 1 / root : root;
            iterate.Slacks[bound] *= factor;
            iterate.BoundMultipliers[bound] *= factor;
        }
    }
}
