using Parley.Methods.Barrier;
using Parley.Methods.Problems;
using Parley.Modeling;

namespace Parley.Methods.IpmTree.Nonlinear;

internal enum RestorationOutcome
{
    Running,

    /// <summary>The regular iteration can go on from the new point.</summary>
    Restored,

    /// <summary>The violation is at a local minimum, and not 0.</summary>
    Stuck,
    Failed,
}

/// <summary>
/// When the line search finds no step, looks for a point with less violation, near the present one. That is a problem over the
/// same agents, with elastic rows, and takes the same steps. The regular iterate follows along.
/// </summary>
internal sealed class Restoration
{
    private const double Price = 1e3;
    private const double NeededShare = 0.9;

    private readonly FilterSteps _regular;
    private readonly ElasticFunctions _functions;
    private readonly FilterSteps _elastic;
    private readonly int _variableBounds;
    private double _firstViolation;
    private bool _isReanchored;

    public Restoration(FilterSteps regular)
    {
        var state = (_regular = regular).State;
        _functions = new ElasticFunctions(state.Problem, Price);
        var stretched = _functions.Stretch(state.Problem, Degree.Nonlinear);
        _elastic = new FilterSteps(new BarrierState(state.Context, stretched, state.Tolerance));
        _variableBounds = state.BoundList.VariableBounds;
    }

    /// <summary>The weights of the rows in the violation; when stuck, they name the conflict.</summary>
    public double[] RowMultipliers => _elastic.State.Iterate.RowMultipliers;

    public double Step => _elastic.Search.Step;

    /// <summary>Starts from the regular iterate, which must just have been measured.</summary>
    public async ValueTask BeginAsync(CancellationToken cancellation)
    {
        var (state, variables) = (_regular.State, _regular.State.Problem.VariableCount);
        (_firstViolation, _isReanchored) = (state.Violation, false);
        _regular.Search.Acceptance.Bar(new Trial(state.Violation, state.Merit(_regular.Rule.Weight)));
        state.Newton.Equations.Linearise(state.Evaluation.Values, slacksMayDiffer: false);
        double[] errors = [.. new double[variables], .. state.Newton.Equations.RowErrors];
        await InterfaceTotals.SumAsync(state.Context, state.Problem, errors, cancellation);

        var weight = Math.Max(_regular.Rule.Weight, state.LargestRowError);
        _elastic.Reset(weight, mayAdapt: false);
        state.Iterate.Variables.CopyTo(_functions.Anchor);
        Copy(state.Iterate, _elastic.State.Iterate, isEntering: true);
        Array.Clear(RowMultipliers);
        SetStretches(errors.AsSpan(variables), weight);
    }

    public async ValueTask<RestorationOutcome> StepAsync(CancellationToken cancellation)
    {
        var (state, elastic) = (_regular.State, _elastic.State);
        WeighAnchor();
        await elastic.MeasureAsync(cancellation);
        if (elastic.Test.IsMet && !_isReanchored)
        {
            // The anchor's pull would spoil the multipliers as a certificate, so it is moved to where the search has ended.
            _isReanchored = true;
            state.Iterate.Variables.CopyTo(_functions.Anchor);
            _elastic.Search.Acceptance.ForgetPoints();
            await elastic.MeasureAsync(cancellation);
        }

        if (elastic.Test.IsMet || _elastic.IsAtRest) return await SettleAsync(RestorationOutcome.Stuck, cancellation);
        if (await _elastic.StepAsync(cancellation) == SearchOutcome.Failed)
        {
            var isNearMinimum = elastic.Test.Residuals.Worst < 1e-4;
            return await SettleAsync(isNearMinimum ? RestorationOutcome.Stuck : RestorationOutcome.Failed, cancellation);
        }

        Copy(elastic.Iterate, state.Iterate, isEntering: false);
        await state.MeasureAsync(cancellation);
        var trial = new Trial(state.Violation, state.Merit(_regular.Rule.Weight));
        var isRestored = trial.Violation <= NeededShare * _firstViolation && _regular.Search.Acceptance.Admits(trial);
        return isRestored ? HandBack() : RestorationOutcome.Running;
    }

    public void Persist(IStateArchive archive)
    {
        _elastic.Persist(archive);
        archive.Keep(_functions.Anchor);
        archive.Keep(ref _firstViolation);
        archive.Keep(ref _isReanchored);
    }

    /// <summary>The search is over. A feasible point that only the filter objects to is good enough to go on from.</summary>
    private async ValueTask<RestorationOutcome> SettleAsync(RestorationOutcome otherwise, CancellationToken cancellation)
    {
        var state = _regular.State;
        await state.MeasureAsync(cancellation);
        if (!(state.Test.Residuals.Primal <= 100 * state.Tolerance)) return otherwise;
        _regular.Search.Acceptance.ForgetPoints();
        return HandBack();
    }

    private RestorationOutcome HandBack()
    {
        var iterate = _regular.State.Iterate;
        Array.Clear(iterate.RowMultipliers);
        for (var bound = 0; bound < iterate.Slacks.Length; bound++)
            iterate.BoundMultipliers[bound] = Math.Min(Price, _regular.Rule.Weight / iterate.Slacks[bound]);
        return RestorationOutcome.Restored;
    }

    /// <summary>The pull towards the anchor fades with the barrier, and is relative where variables are large.</summary>
    private void WeighAnchor()
    {
        var (problem, weight) = (_regular.State.Problem, Math.Sqrt(_elastic.Rule.Weight));
        for (var variable = 0; variable < problem.VariableCount; variable++)
        {
            var anchor = _functions.Anchor[variable];
            _functions.AnchorWeights[variable] = problem.Owned[variable] ? weight / Math.Max(1, anchor * anchor) : 0;
        }
    }

    /// <summary>The elastic iterate has the same unknowns and bounds, with the stretches after the variables.</summary>
    private void Copy(Iterate from, Iterate to, bool isEntering)
    {
        var (variables, added) = (_regular.State.Problem.VariableCount, _functions.StretchRows.Length);
        var (fromGap, toGap) = isEntering ? (0, added) : (added, 0);
        CopyAround(from.Primal, to.Primal, variables, fromGap, toGap);
        CopyAround(from.Slacks, to.Slacks, _variableBounds, fromGap, toGap);
        if (!isEntering) return;
        CopyAround(from.BoundMultipliers, to.BoundMultipliers, _variableBounds, fromGap, toGap);
        foreach (ref var multiplier in to.BoundMultipliers.AsSpan()) multiplier = Math.Min(multiplier, Price);
    }

    private static void CopyAround(double[] from, double[] to, int cut, int fromGap, int toGap)
    {
        from.AsSpan(0, cut).CopyTo(to);
        from.AsSpan(cut + fromGap).CopyTo(to.AsSpan(cut + toGap));
    }

    /// <summary>Each pair of stretches absorbs its row's error and lies on the central path.</summary>
    private void SetStretches(ReadOnlySpan<double> errors, double weight)
    {
        var (iterate, variables, half) = (_elastic.State.Iterate, _regular.State.Problem.VariableCount, weight / (2 * Price));
        for (var stretch = 0; stretch < _functions.StretchRows.Length; stretch++)
        {
            var needed = -0.5 * _functions.StretchSigns[stretch] * errors[_functions.StretchRows[stretch]];
            var root = Math.Sqrt((half * half) + (needed * needed));
            var amount = half + (needed > 0 ? needed + root : half * half / (root - needed));
            iterate.Primal[variables + stretch] = iterate.Slacks[_variableBounds + stretch] = amount;
            iterate.BoundMultipliers[_variableBounds + stretch] = weight / amount;
        }
    }
}
