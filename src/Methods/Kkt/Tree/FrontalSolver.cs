using Parley.Numerics.Sparse.Ordering;

namespace Parley.Methods.Kkt;

/// <summary>
/// The exact solver: a multifrontal LDLᵀ whose sparse leaves are the agents, and whose fronts form the tree. Each solve is one
/// pass.
/// </summary>
internal sealed class FrontalSolver : TreeSolver, IReduction<Inertia>
{
    /// <summary>Fronts always pivot, since a row promoted from below may have to wait for its variables.</summary>
    private const double LeastFrontThreshold = 1e-8;

    private readonly SchurLinks _links;
    private readonly FactorResources _resources;
    private readonly AnalysedShape _analysed;
    private readonly SparseLdl _leaf;
    private readonly HostedFront[] _fronts;
    private readonly ScalarReduction<PivotCounts> _pivots = new();

    /// <summary>For each right-hand side, what is left of it above the leaf and above each hosted front.</summary>
    private readonly double[][][] _remainders;
    private PivotRule? _pendingFactorisation;
    private int _sides;

    /// <summary>The right-hand sides whose back substitution follows the pass.</summary>
    private (double[]? First, double[]? Second) _unfinished;

    public FrontalSolver(AgentPlan plan, TreeCommunicator tree, SchurLinks links, SystemShape shape, FactorResources resources)
        : base(tree)
    {
        _links = links;
        _resources = resources;
        var search = new OrderingOptions(shape.Definite, resources.Threads, resources.Cancellation)
        {
            // The root sends its Schur complement to nobody.
            AllowsPieces = resources.ShowsPieces || plan.Parent < 0,
        };
        _analysed = resources.Analyses.Of(shape, search);
        FactorMemory.RefuseIfTooLarge(SparseLdl.BytesFor(_analysed.Analysis, resources.Threads));
        _leaf = new SparseLdl(_analysed.Analysis, resources.Threads);
        _fronts = Array.ConvertAll(plan.Fronts, front => new HostedFront(front, links, resources));
        _remainders = [new double[_fronts.Length + 1][], new double[_fronts.Length + 1][]];
    }

    public override SystemShape Shape => _analysed.Shape;

    public override SymbolicLdl Analysis => _analysed.Analysis;

    public override bool IsDirect => true;

    public override bool IsInertiaExact => true;

    Channel IPayload.Channel => Channel.Vector;

    /// <summary>Eliminates the agent's private unknowns. The fronts are factored with the next solve.</summary>
    public override Inertia Factor(ReadOnlySpan<double> values, ReadOnlySpan<sbyte> signs, PivotRule rule)
    {
        var inertia = _leaf.Factor(values, signs, rule, _resources.Cancellation);
        _pivots.Own = PivotCounts.Of(inertia);
        _pendingFactorisation = rule with { Threshold = Math.Max(rule.Threshold, LeastFrontThreshold) };
        return inertia;
    }

    public override IReduction<Inertia> Solve(double[]? first, double[]? second)
    {
        _sides = first is null ? 0 : second is null ? 1 : 2;
        if (first is not null) _leaf.Forward(first, Remainder(0, 0));
        if (second is not null) _leaf.Forward(second, Remainder(1, 0));
        _unfinished = (first, second);
        return this;
    }

    public override IReduction<Inertia> Begin(double[]? first, double[]? second)
    {
        var forward = Solve(first, second);
        _unfinished = default;
        return forward;
    }

    public override void Finish(int side, double[] vector) => _leaf.Backward(vector, Remainder(side, 0));

    Inertia IReduction<Inertia>.Complete()
    {
        _pendingFactorisation = null;
        if (_unfinished.First is { } first) _leaf.Backward(first, Remainder(0, 0));
        if (_unfinished.Second is { } second) _leaf.Backward(second, Remainder(1, 0));
        return _pivots.Own.Inertia;
    }

    void IPayload.Merge(int level, FrontPlan front, ReadOnlySpan<FrameReader> children)
    {
        if (_pendingFactorisation is { } rule)
        {
            var length = checked((int)LayoutOf(level).EntryCount);
            var own = Links.Rent(length);
            CopySchurComplement(level, own.AsSpan(0, length));
            var inertia = _fronts[level].Factor(LayoutOf(level), own.AsSpan(0, length), children, rule);
            _pivots.Own = _pivots.Own.Combine(PivotCounts.Of(inertia));
            _pivots.Merge(level, front, children);
            Links.Release(new Frame(own, 0, 0));
        }

        for (var side = 0; side < _sides; side++)
            _fronts[level].Forward(side, Remainder(side, level), children, Remainder(side, level + 1));
    }

    void IPayload.WriteToParent(FrameWriter parent)
    {
        var top = _fronts.Length;
        if (_pendingFactorisation is not null)
        {
            _links.Write(LayoutOf(top), parent);
            CopySchurComplement(top, parent.Append(checked((int)LayoutOf(top).EntryCount)));
            _pivots.WriteToParent(parent);
        }

        for (var side = 0; side < _sides; side++) parent.Write(Remainder(side, top));
    }

    void IPayload.ReadFromParent(FrameReader parent)
    {
        if (_pendingFactorisation is not null) _pivots.ReadFromParent(parent);
        for (var side = 0; side < _sides; side++)
            parent.Take(LayoutOf(_fronts.Length).Size).CopyTo(Remainder(side, _fronts.Length));
    }

    void IPayload.Spread(int level, FrontPlan front, ReadOnlySpan<FrameWriter> children)
    {
        if (_pendingFactorisation is not null) _pivots.Spread(level, front, children);
        for (var side = 0; side < _sides; side++)
            _fronts[level].Backward(side, Remainder(side, level + 1), Remainder(side, level), children);
    }

    // Stage 0 is the leaf, and stage k the hosted front k − 1.
    private SchurLayout LayoutOf(int stage) =>
        stage == 0 ? new(_leaf.RemainderSize, _leaf.RemainderPattern) : _fronts[stage - 1].Remainder;

    private void CopySchurComplement(int stage, Span<double> packed)
    {
        if (stage == 0) _leaf.CopyRemainder(packed);
        else _fronts[stage - 1].CopyRemainder(packed);
    }

    private Span<double> Remainder(int side, int stage)
    {
        var size = LayoutOf(stage).Size;
        ref var buffer = ref _remainders[side][stage];
        if (buffer is null || buffer.Length < size) buffer = new double[size];
        return buffer.AsSpan(0, size);
    }
}
