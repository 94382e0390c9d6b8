using Parley.Methods.Barrier;

namespace Parley.Methods.IpmTree.Nonlinear;

internal enum SearchOutcome
{
    Accepted,

    /// <summary>The direction is lost in rounding, and was taken whole.</summary>
    Negligible,
    Failed,
}

/// <summary>The filter line search: tries a centred step, the full one, its corrections, and then ever shorter ones.</summary>
internal sealed class LineSearch(BarrierState state)
{
    private const int MostCorrections = 4;

    /// <summary>A step shorter than this is blocked by more than poor centring.</summary>
    private const double LeastStepToCentre = 0.02;

    /// <summary>κ_Σ: how far a bound's multiplier may stray from μ over its slack.</summary>
    private const double MultiplierSpread = 1e10;

    /// <summary>After this many shortened steps in a row one long step is let through, to get past the Maratos effect.</summary>
    private const int MostShortened = 10;

    private readonly CentralityCorrector _centrality = new(state.Newton, state.Evaluation);
    private Iterate? _corrected;
    private int _shortened;

    public TrialPoints Trials { get; } = new(state);

    public StepAcceptance Acceptance { get; } = new(state);

    /// <summary>The primal length of the step last taken.</summary>
    public double Step { get; private set; }

    /// <summary>Stops short of the boundary, by less as the barrier weight falls.</summary>
    public static StepLengths Shorten(StepLengths longest, double barrierWeight) =>
        longest.Shortened(1 - Math.Clamp(barrierWeight, 1e-10, 0.01));

    public void Reset()
    {
        Acceptance.Reset();
        _shortened = 0;
    }

    /// <summary>Searches along the state's direction, and takes the step that it finds.</summary>
    public async ValueTask<SearchOutcome> SearchAsync(
        double barrierWeight, DirectionError allowed, CancellationToken cancellation)
    {
        Acceptance.Begin(new Trial(state.Violation, state.Merit(barrierWeight)));
        var longest = Shorten(state.Newton.LongestSteps, barrierWeight);
        if (longest.Primal > LeastStepToCentre && await TryCentredAsync(barrierWeight, allowed, cancellation))
            return SearchOutcome.Accepted;
        await Trials.EvaluateAsync(state.Direction, longest.Primal, 1, barrierWeight, cancellation);
        var first = Trials[0];
        Acceptance.Slope = Trials.Slope;

        if (first.IsDefined && Trials.IsNegligible)
        {
            Take(state.Direction, longest, barrierWeight);
            return SearchOutcome.Negligible;
        }

        var isAccepted = Acceptance.Accepts(first, longest.Primal)
            || Acceptance.IsLostInRounding(first)
            || (_shortened >= MostShortened && Acceptance.TryLeapTo(first));
        if (isAccepted)
        {
            _shortened = 0;
            Take(state.Direction, longest, barrierWeight);
            return SearchOutcome.Accepted;
        }

        var strays = first.IsDefined && first.Violation >= state.Violation && first.Violation > 0;
        if (strays && await TryCorrectedAsync(longest.Primal, barrierWeight, allowed, cancellation))
            return SearchOutcome.Accepted;

        _shortened++;
        return await BacktrackAsync(longest, barrierWeight, cancellation);
    }

    public void Persist(IStateArchive archive)
    {
        Acceptance.Persist(archive);
        archive.Keep(ref _shortened);
    }

    private async ValueTask<SearchOutcome> BacktrackAsync(
        StepLengths longest, double barrierWeight, CancellationToken cancellation)
    {
        var (count, shortest) = (state.Context.Tree.IsSolo ? 1 : TrialPoints.MostAtOnce, Acceptance.ShortestStep());
        for (var step = longest.Primal / 2; step >= shortest;)
        {
            await Trials.EvaluateAsync(state.Direction, step, count, barrierWeight, cancellation);
            for (var halvings = 0; halvings < count && step >= shortest; halvings++, step /= 2)
            {
                if (!Acceptance.Accepts(Trials[halvings], step)) continue;
                Take(state.Direction, longest with { Primal = step }, barrierWeight);
                return SearchOutcome.Accepted;
            }
        }

        return SearchOutcome.Failed;
    }

    /// <summary>Where bounds cut the step short, a better centred direction is tried first, at its full length only.</summary>
    private async ValueTask<bool> TryCentredAsync(double barrierWeight, DirectionError allowed, CancellationToken cancellation)
    {
        var longest = state.Newton.LongestSteps;
        var centred = await _centrality.TryAsync(state.Direction, longest, barrierWeight, allowed, cancellation);
        Array.Fill(state.Newton.Targets, barrierWeight);
        if (centred is null) return false;
        var steps = Shorten(state.Newton.LongestSteps, barrierWeight);
        await Trials.EvaluateAsync(centred, steps.Primal, 1, barrierWeight, cancellation);
        Acceptance.Slope = Trials.Slope;
        if (!Acceptance.Accepts(Trials[0], steps.Primal)) return false;
        _shortened = 0;
        Take(centred, steps, barrierWeight);
        return true;
    }

    /// <summary>
    /// Second-order corrections: solves again with the rows' errors at the trial point added to their errors here.
    /// </summary>
    private async ValueTask<bool> TryCorrectedAsync(
        double firstStep, double barrierWeight, DirectionError allowed, CancellationToken cancellation)
    {
        _corrected ??= state.Newton.NewDirection();
        var (errors, step, violation) = (state.Newton.Equations.RowErrors, firstStep, double.PositiveInfinity);
        for (var tries = 0; tries < MostCorrections && Trials[0].Violation <= 0.99 * violation; tries++)
        {
            violation = Trials[0].Violation;
            Vectors.SetSum(errors, Trials.RowErrors, step, errors);
            await state.Newton.FindAsync(state.Evaluation, _corrected, allowed, cancellation);
            var steps = Shorten(state.Newton.LongestSteps, barrierWeight);
            await Trials.EvaluateAsync(_corrected, step = steps.Primal, 1, barrierWeight, cancellation);
            if (!Acceptance.Accepts(Trials[0], firstStep)) continue;
            _shortened = 0;
            Take(_corrected, steps, barrierWeight);
            return true;
        }

        return false;
    }

    private void Take(Iterate direction, StepLengths steps, double barrierWeight)
    {
        var iterate = state.Iterate;
        iterate.AdvancePrimal(direction, Step = steps.Primal);
        iterate.AdvanceDual(direction, steps.Primal, steps.Dual);
        for (var bound = 0; bound < state.BoundList.Count; bound++)
        {
            var (product, slack) = (iterate.Slacks[bound] * iterate.BoundMultipliers[bound], iterate.Slacks[bound]);
            if (product < barrierWeight / MultiplierSpread)
                iterate.BoundMultipliers[bound] = barrierWeight / MultiplierSpread / slack;
            else if (product > barrierWeight * MultiplierSpread)
                iterate.BoundMultipliers[bound] = barrierWeight * MultiplierSpread / slack;
        }
    }
}
