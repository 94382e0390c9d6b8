namespace Parley.Methods.InteriorPoint;

/// <summary>
/// Mehrotra's correction for the line-search method. Among several agents it takes no pass of its own. Its solve rides with the
/// check of the direction. Its trial points ride with that of the plain direction, at several steps at once, since the longest
/// that it allows is known only after that pass.
/// </summary>
internal sealed class SecondOrderTerm(BarrierState state)
{
    /// <summary>A corrected step gains more for its length, so it may be this much shorter than the plain one.</summary>
    private const double LeastShareOfSteps = 0.9;

    private readonly double[] _products = new double[state.Bounds.Count];
    private readonly double[] _solution = new double[state.Problem.Size];
    private readonly double[] _steps = new double[TrialPoints.MostAtOnce];
    private readonly TrialPoints _points = new(state);

    /// <summary>The corrected direction, as last tried.</summary>
    public Iterate Direction { get; } = state.NewIterate();

    /// <summary>Takes the term from the solution for a weight of 0, and gives its side, to be solved in place.</summary>
    public double[] Pose(double[] affine)
    {
        var equations = state.Newton.Equations;
        state.Aim(0);
        equations.Expand(affine, Direction);
        Vectors.SetProduct(_products, -1, Direction.Slacks, Direction.BoundMultipliers);
        _products.CopyTo(equations.Targets, 0);
        equations.WriteTargetSide(_solution);
        return _solution;
    }

    /// <summary>For a lone agent: tries the corrected direction, if its steps are about as long as these plain ones.</summary>
    public async ValueTask<Candidate?> TryAsync(StepLengths steps, double barrierWeight, CancellationToken cancellation)
    {
        Correct(Math.Sqrt(steps.Primal * steps.Dual), barrierWeight);
        var allowed = FilterLineSearch.Shorten(state.Iterate.LongestSteps(Direction), barrierWeight);
        if (!IsAboutAsLong(allowed, steps)) return null;
        var trials = await _points.EvaluateAsync(Direction, allowed.Primal, barrierWeight, cancellation);
        return trials.Length < Trials.NegligibleLength ? null : new Candidate(Direction, allowed, trials[0], trials.Slope);
    }

    /// <summary>The same for one of several, with the trial of the plain direction in the same pass.</summary>
    public async ValueTask<(Trials Plain, Candidate? Corrected)> TryBesideAsync(
        IReduction<Trials> plain, StepLengths steps, double barrierWeight, CancellationToken cancellation)
    {
        Correct(Math.Sqrt(steps.Primal * steps.Dual), barrierWeight);

        // From a full step down to the plain one, in equal ratios.
        var count = steps.Primal < 1 ? _steps.Length : 1;
        for (var place = 0; place < _steps.Length; place++) _steps[place] = Math.Pow(steps.Primal, place / (_steps.Length - 1.0));
        var points = _points.At(Direction, _steps.AsSpan(0, count), barrierWeight);
        var own = state.Tree.Scalars(state.Iterate.LongestSteps(Direction));
        var (first, trials, longest) = await state.Tree.AllReduceAsync(plain, points, own, cancellation);

        var allowed = FilterLineSearch.Shorten(longest, barrierWeight);
        var reached = Array.FindIndex(_steps, step => step <= allowed.Primal);
        if (reached < 0 || first.Length < Trials.NegligibleLength) return (first, null);
        allowed = allowed with { Primal = _steps[reached] };
        return (first, IsAboutAsLong(allowed, steps) ? new Candidate(Direction, allowed, trials[reached], trials.Slope) : null);
    }

    private static bool IsAboutAsLong(StepLengths corrected, StepLengths plain) =>
        corrected.Primal + corrected.Dual >= LeastShareOfSteps * (plain.Primal + plain.Dual);

    /// <summary>The term is that of a full step, so it counts by the share of one that can be taken.</summary>
    private void Correct(double share, double barrierWeight)
    {
        var equations = state.Newton.Equations;
        Vectors.SetSum(_solution, state.Newton.Solver.Solution, share, _solution);
        Vectors.AddScaled(equations.Targets, share, _products);
        equations.Expand(_solution, Direction);
        state.Aim(barrierWeight);
    }
}
