using Parley.Modeling.Derivatives;
using Parley.Modeling.Expressions;

namespace Parley.Modeling.Curvature;

/// <summary>What the rules have proved of a node, on the part of the box where it is defined.</summary>
/// <param name="Curvature">Its curvature. Anything but none also says that it is defined on a convex set.</param>
/// <param name="Range">Its values.</param>
/// <param name="HasConvexLog">It is not negative and its logarithm is convex, like a sum of exponentials.</param>
/// <param name="HasConvexRoot">It is not negative and its square root is convex, like a sum of squares.</param>
internal readonly record struct NodeFacts(
    CurvatureSign Curvature, Interval Range, bool HasConvexLog = false, bool HasConvexRoot = false);

/// <summary>
/// Proves the curvature of a graph's nodes from that of their operands, within the bounds on the variables.
/// </summary>
internal sealed class CompositionRules(ExpressionGraph graph, double[] lower, double[] upper)
{
    /// <summary>The nodes that get room at first: their facts take about 24 KB.</summary>
    private const int FirstNodes = 1024;

    /// <summary>
    /// A proof that fails mostly does so early, so the whole graph gets room only once the first nodes are done.
    /// </summary>
    private NodeFacts[] _facts = new NodeFacts[Math.Min(graph.Count, FirstNodes)];
    private int _known;
    private AffineForms? _forms;

    public NodeDegrees Degrees { get; } = new(graph);

    private AffineForms Forms => _forms ??= new AffineForms(graph, Degrees, lower.Length);

    public CurvatureSign SignOf(int node)
    {
        if (node >= _facts.Length)
        {
            _facts = new NodeFacts[graph.Count];
            _known = 0;
        }
        for (; _known <= node; _known++)
            _facts[_known] = Infer(_known);
        return _facts[node].Curvature;
    }

    private static NodeFacts Scaled(NodeFacts facts, double factor) => new(
        factor == 0 && facts.Curvature == CurvatureSign.None ? CurvatureSign.None : facts.Curvature.Times(
            factor),
        facts.Range * new Interval(factor, factor),
        factor >= 0 && facts.HasConvexLog,
        factor >= 0 && facts.HasConvexRoot);

    private static NodeFacts Compose(OuterFunction outer, NodeFacts inner) =>
        new(outer.After(inner.Curvature, inner.Range), outer.Range);

    private NodeFacts Infer(int node)
    {
        if (Degrees.IsConstant(node))
        {
            var value = Degrees.ValueOf(node);
            return new(CurvatureSign.Affine, Interval.Between(value, value), value >= 0, value >= 0);
        }
        if (Degrees.IsMultiple(node, out var scaled, out var factor))
            return Scaled(_facts[scaled], factor);

        var operands = graph.OperandsOf(node);
        return graph.Operations[node] switch
        {
            Operation.Variable =>
                new(
                    CurvatureSign.Affine,
                    Interval.Between(lower[graph.VariableOf(node)], upper[graph.VariableOf(node)])),
            Operation.Sum => Sum(operands),
            Operation.Multiply => Product(operands[0], operands[1]),
            Operation.Divide => Quotient(operands[0], operands[1]),
            Operation.Power when Degrees.IsConstant(operands[1]) => Power(operands[0], Degrees.ValueOf(operands[1])),
            Operation.Power when Degrees.IsConstant(operands[0]) =>
                Exponential(Degrees.ValueOf(operands[0]), _facts[operands[1]]),
            Operation.Exp => Exponential(Math.E, _facts[operands[0]]),
            Operation.Sqrt => Power(operands[0], 0.5),
            Operation.Min or Operation.Max => Extreme(graph.Operations[node], _facts[operands[0]], _facts[operands[1]]),
            Operation.Log or Operation.Log10 when _facts[operands[0]].HasConvexLog =>
                new(CurvatureSign.Convex, OuterFunction.Of(graph.Operations[node], _facts[operands[0]].Range).Range),
            var operation => Compose(OuterFunction.Of(operation, _facts[operands[0]].Range), _facts[operands[0]]),
        };
    }

    private NodeFacts Sum(ReadOnlySpan<int> operands)
    {
        var sum = _facts[operands[0]];
        foreach (var operand in operands[1..])
        {
            var (curvature, range, hasConvexLog, hasConvexRoot) = _facts[operand];
            sum = new(
                sum.Curvature & curvature,
                sum.Range + range,
                sum.HasConvexLog && hasConvexLog,
                sum.HasConvexRoot && hasConvexRoot);
        }
        return sum;
    }

    private NodeFacts Product(int left, int right)
    {
        if (left == right)
            return Power(left, 2);
        var range = _facts[left].Range * _facts[right].Range;
        if (_facts[left].HasConvexLog && _facts[right].HasConvexLog)
            return new(CurvatureSign.Convex, range, HasConvexLog: true, HasConvexRoot: true);
        if (Forms.AreParallel(left, right, out var multiple, out var offset))
            return offset == 0
                ? Scaled(Power(right, 2), multiple)
                : new(CurvatureSign.Convex.Times(multiple), range);
        return new(Entropy(left, right) | Entropy(right, left), range);
    }

    /// <summary>(a·u + b) · log u is a times the convex u log u, plus b times the concave log u.</summary>
    private CurvatureSign Entropy(int factor, int logarithm) =>
        graph.Operations[logarithm] is Operation.Log or Operation.Log10
        && Forms.AreParallel(factor, graph.OperandsOf(logarithm)[0], out var multiple, out var offset)
            ? CurvatureSign.Convex.Times(multiple) & CurvatureSign.Concave.Times(offset)
            : CurvatureSign.None;

    private NodeFacts Quotient(int numerator, int denominator)
    {
        var reciprocal = Power(denominator, -1);
        if (Degrees.IsConstant(numerator))
            return Scaled(reciprocal, Degrees.ValueOf(numerator));
        var range = _facts[numerator].Range * reciprocal.Range;

        // (a·u + b) / u is a + b / u.
        if (Forms.AreParallel(numerator, denominator, out _, out var offset))
            return new(Scaled(reciprocal, offset).Curvature, range);
        var isSquareOverConcave = _facts[numerator].HasConvexRoot && IsConcaveAndNonNegative(denominator);
        return new(isSquareOverConcave ? CurvatureSign.Convex : CurvatureSign.None, range);
    }

    private NodeFacts Power(int basis, double exponent)
    {
        var inner = _facts[basis];
        var power = Compose(OuterFunction.Power(inner.Range, exponent), inner);
        var hasConvexLog = exponent > 0 ? inner.HasConvexLog : IsConcaveAndNonNegative(basis);
        var hasConvexSize = inner.Curvature == CurvatureSign.Affine
            || (inner.Range.Sign != 0 && inner.Curvature.Times(inner.Range.Sign).Has(CurvatureSign.Convex));
        var hasConvexRoot = hasConvexLog || (exponent >= 1 && inner.HasConvexRoot)
            || (exponent >= 2 && hasConvexSize
            && power.Curvature == CurvatureSign.Convex && power.Range.IsNonNegative);
        if (hasConvexLog || (exponent >= 0.5 && inner.HasConvexRoot))
            power = power with { Curvature = power.Curvature | CurvatureSign.Convex };
        else if (exponent is > 0 and <= 0.5 && IsProductOfConcave(basis))
            power = power with { Curvature = power.Curvature | CurvatureSign.Concave };
        return power with { HasConvexLog = hasConvexLog, HasConvexRoot = hasConvexRoot };
    }

    private static NodeFacts Exponential(double basis, NodeFacts exponent)
    {
        var power = Compose(OuterFunction.Exponential(basis, exponent.Range), exponent);
        var isConvex = power.Curvature == CurvatureSign.Convex;
        return power with { HasConvexLog = isConvex, HasConvexRoot = isConvex };
    }

    private static NodeFacts Extreme(Operation operation, NodeFacts one, NodeFacts other) => new(
        one.Curvature & other.Curvature & (operation == Operation.Max ? CurvatureSign.Convex : CurvatureSign.Concave),
        new(Arithmetic.Apply(operation, one.Range.Lower, other.Range.Lower, 0),
            Arithmetic.Apply(operation, one.Range.Upper, other.Range.Upper, 0)));

    private bool IsConcaveAndNonNegative(int node) =>
        _facts[node].Curvature.Has(CurvatureSign.Concave) && _facts[node].Range.IsNonNegative;

    private bool IsProductOfConcave(int node) =>
        graph.Operations[node] == Operation.Multiply
        && IsConcaveAndNonNegative(graph.OperandsOf(node)[0]) && IsConcaveAndNonNegative(graph.OperandsOf(node)[1]);
}
