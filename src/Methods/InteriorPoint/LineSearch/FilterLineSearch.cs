using Parley.Methods.Kkt;

namespace Parley.Methods.InteriorPoint;

internal enum SearchOutcome
{
    Accepted,

    /// <summary>The direction is lost in rounding, and was taken whole.</summary>
    Negligible,
    Failed,
}

/// <summary>
/// The filter line search: tries the step with a <see cref="SecondOrderTerm"/>, a centred one, the full one, its corrections, and
/// then ever shorter ones. Centring as Gondzio does would double the passes of several agents, so only a lone one tries it.
/// </summary>
internal sealed class FilterLineSearch(BarrierState state)
{
    /// <summary>Wächter and Biegler's p^max and κ_soc: the most corrections, and the fall each must bring.</summary>
    private const int MostCorrections = 4;
    private const double CorrectionFall = 0.99;

    /// <summary>The range of 1 − τ, the share of the way to the boundary that a step leaves. Within it that is μ.</summary>
    private const double LeastMargin = 1e-10, MostMargin = 0.01;

    /// <summary>A step shorter than this is blocked by more than poor centring.</summary>
    private const double LeastStepToCentre = 0.02;

    /// <summary>κ_Σ: how far a bound's multiplier may stray from μ over its slack.</summary>
    private const double MultiplierSpread = 1e10;

    /// <summary>After this many shortened steps in a row one long step is let through, to get past the Maratos effect.</summary>
    private const int MostShortened = 10;

    private readonly CentralityCorrector _centrality = new(state, state.Newton);
    private int _shortened;

    public TrialPoints Points { get; } = new(state);

    public StepAcceptance Acceptance { get; } = new(state);

    /// <summary>The primal length of the step last taken.</summary>
    public double Step { get; private set; }

    private Iterate Corrected => field ??= state.NewIterate();

    /// <summary>Stops short of the boundary, by less as the barrier weight falls.</summary>
    public static StepLengths Shorten(StepLengths longest, double barrierWeight) =>
        longest.Shortened(1 - Math.Clamp(barrierWeight, LeastMargin, MostMargin));

    public void Reset()
    {
        Acceptance.Reset();
        _shortened = 0;
    }

    /// <summary>Searches along the state's direction, which allows these steps, and takes the step that it finds.</summary>
    public async ValueTask<SearchOutcome> SearchAsync(
        StepLengths longest, double barrierWeight, Accuracy accuracy, SecondOrderTerm? secondOrder,
        CancellationToken cancellation)
    {
        Acceptance.Begin(state.Norms.AsTrial(barrierWeight));
        var steps = Shorten(longest, barrierWeight);
        var isSolo = state.Tree.IsSolo;
        if (isSolo && secondOrder is not null
            && TryTake(await secondOrder.TryAsync(steps, barrierWeight, cancellation), barrierWeight))
            return Accept();
        if (isSolo && steps.Primal > LeastStepToCentre
            && TryTake(await CentreAsync(longest, barrierWeight, accuracy, cancellation), barrierWeight))
            return Accept();

        var plain = Points.Along(state.Direction, steps.Primal, 1, barrierWeight);
        var (trials, corrected) = !isSolo && secondOrder is not null
            ? await secondOrder.TryBesideAsync(plain, steps, barrierWeight, cancellation)
            : (await state.Tree.AllReduceAsync(plain, cancellation), null);
        if (TryTake(corrected, barrierWeight)) return Accept();

        var first = trials[0];
        Acceptance.Slope = trials.Slope;
        var isNegligible = first.IsDefined && trials.Length < Trials.NegligibleLength;
        if (isNegligible || Acceptance.Accepts(first, steps.Primal) || Acceptance.IsLostInRounding(first)
            || (_shortened >= MostShortened && Acceptance.TryLeapTo(first)))
        {
            Take(state.Direction, steps, barrierWeight);
            return isNegligible ? SearchOutcome.Negligible : Accept();
        }

        var strays = first.IsDefined && first.Violation >= state.Norms.Violation && first.Violation > 0;
        if (strays && await TryCorrectedAsync(first, steps.Primal, barrierWeight, accuracy, cancellation)) return Accept();

        _shortened++;
        return await BacktrackAsync(steps, barrierWeight, cancellation);
    }

    public void Persist(IStateArchive archive)
    {
        Acceptance.Persist(archive);
        archive.Keep(ref _shortened);
        Step = archive.Kept(Step);
    }

    private SearchOutcome Accept()
    {
        _shortened = 0;
        return SearchOutcome.Accepted;
    }

    private async ValueTask<SearchOutcome> BacktrackAsync(
        StepLengths longest, double barrierWeight, CancellationToken cancellation)
    {
        var count = state.Tree.IsSolo ? 1 : TrialPoints.MostAtOnce;
        var shortest = Acceptance.ShortestStep();
        for (var step = longest.Primal / 2; step >= shortest;)
        {
            var trials = await state.Tree.AllReduceAsync(Points.Along(state.Direction, step, count, barrierWeight), cancellation);
            for (var halvings = 0; halvings < count && step >= shortest; halvings++, step /= 2)
            {
                if (!Acceptance.Accepts(trials[halvings], step)) continue;
                Take(state.Direction, longest with { Primal = step }, barrierWeight);
                return SearchOutcome.Accepted;
            }
        }

        return SearchOutcome.Failed;
    }

    /// <summary>Where bounds cut the step short, seeks a better centred direction.</summary>
    private async ValueTask<Candidate?> CentreAsync(
        StepLengths longest, double barrierWeight, Accuracy accuracy, CancellationToken cancellation)
    {
        var corrected = await _centrality.TryAsync(longest, barrierWeight, accuracy, cancellation);
        state.Aim(barrierWeight);
        if (corrected is not var (centred, longer)) return null;
        var steps = Shorten(longer, barrierWeight);
        var trials = await Points.EvaluateAsync(centred, steps.Primal, barrierWeight, cancellation);
        return new Candidate(centred, steps, trials[0], trials.Slope);
    }

    private bool TryTake(Candidate? candidate, double barrierWeight)
    {
        if (candidate is not var (direction, steps, point, slope)) return false;
        Acceptance.Slope = slope;
        if (!Acceptance.Accepts(point, steps.Primal)) return false;
        Take(direction, steps, barrierWeight);
        return true;
    }

    /// <summary>Second-order corrections: solves again with the rows' errors at the trial point added to those here.</summary>
    private async ValueTask<bool> TryCorrectedAsync(
        Trial trial, double firstStep, double barrierWeight, Accuracy accuracy, CancellationToken cancellation)
    {
        var errors = state.Newton.Equations.RowErrors;
        var steps = new StepLengths(firstStep, 0);
        var violation = double.PositiveInfinity;
        for (var tries = 0; tries < MostCorrections && trial.Violation <= CorrectionFall * violation; tries++)
        {
            violation = trial.Violation;
            Vectors.SetSum(errors, Points.RowErrors, steps.Primal, errors);
            steps = Shorten((await state.Newton.FindAsync(Corrected, accuracy, cancellation)).Findings, barrierWeight);
            trial = (await Points.EvaluateAsync(Corrected, steps.Primal, barrierWeight, cancellation))[0];
            if (!Acceptance.Accepts(trial, firstStep)) continue;
            Take(Corrected, steps, barrierWeight);
            return true;
        }

        return false;
    }

    private void Take(Iterate direction, StepLengths steps, double barrierWeight)
    {
        var iterate = state.Iterate;
        Step = steps.Primal;
        iterate.AdvancePrimal(direction, steps.Primal);
        iterate.AdvanceDual(direction, steps.Primal, steps.Dual);
        for (var bound = 0; bound < state.Bounds.Count; bound++)
        {
            var product = iterate.Slacks[bound] * iterate.BoundMultipliers[bound];
            var slack = iterate.Slacks[bound];
            if (product < barrierWeight / MultiplierSpread)
                iterate.BoundMultipliers[bound] = barrierWeight / MultiplierSpread / slack;
            else if (product > barrierWeight * MultiplierSpread)
                iterate.BoundMultipliers[bound] = barrierWeight * MultiplierSpread / slack;
        }
    }
}
