namespace Parley.Methods.IpmTree.Nonlinear;

/// <summary>
/// Wächter and Biegler's rules for a trial point. It must lower the violation or the merit, and near feasibility it must lower
/// the merit by Armijo's rule. A point outside a function's domain is refused like any other.
/// </summary>
internal sealed class StepAcceptance(BarrierState state)
{
    private const double Armijo = 1e-8;
    private const double ViolationPower = 1.1, SlopePower = 2.3;

    private readonly Filter _filter = new();
    private Trial _current;
    private double _violationScale;

    /// <summary>The slope of the merit along the direction that is being searched.</summary>
    public double Slope { get; set; }

    public void Reset()
    {
        _filter.Clear();
        _violationScale = 0;
    }

    /// <summary>Forgets the points seen, when the barrier problem has changed.</summary>
    public void ForgetPoints() => _filter.Clear();

    /// <summary>Bars the way back to a point that the restoration phase is to leave.</summary>
    public void Bar(Trial point) => _filter.Add(point);

    /// <summary>Sets the point that trials are compared with. The first one sets the scale of violations.</summary>
    public void Begin(Trial current)
    {
        _current = current;
        if (_violationScale == 0) _violationScale = Math.Max(1, current.Violation);
    }

    public bool Admits(Trial point) => point.IsDefined && point.Violation <= 1e4 * _violationScale && _filter.Admits(point);

    /// <summary>Judges a point, and notes the present one in the filter if the step is not simply one of descent.</summary>
    public bool Accepts(Trial trial, double step)
    {
        if (!Admits(trial) || trial.Merit - _current.Merit > 1e5 * Math.Max(10, Math.Abs(_current.Merit))) return false;
        var promisesDescent = Slope < 0 && step * Math.Pow(-Slope, SlopePower) > Math.Pow(_current.Violation, ViolationPower);
        var descends = promisesDescent && trial.Merit - _current.Merit <= (Armijo * step * Slope) + _current.Noise;
        if (promisesDescent && _current.Violation <= 1e-4 * _violationScale) return descends;
        if (!trial.Beats(_current.Envelope)) return false;
        if (!descends) _filter.Add(_current);
        return true;
    }

    /// <summary>
    /// Near an optimum the merit's fall can be smaller than its rounding error, and then Newton's step is trusted.
    /// </summary>
    public bool IsLostInRounding(Trial trial)
    {
        var noise = 1e-10 * Math.Max(Math.Abs(_current.Merit), state.Test.GapYardstick);
        return Math.Abs(Slope) <= noise && trial.Merit - _current.Merit <= noise
            && trial.Violation <= Math.Max(_current.Violation, state.Tolerance);
    }

    /// <summary>Lets through a point that is not far worse than the present one, and then starts the filter afresh.</summary>
    public bool TryLeapTo(Trial trial)
    {
        if (!trial.IsDefined || trial.Violation > 10 * Math.Max(_current.Violation, 1e-2 * _violationScale)) return false;
        if (trial.Merit - _current.Merit > 0.1 * Math.Max(1, Math.Abs(_current.Merit))) return false;
        _filter.Clear();
        return true;
    }

    /// <summary>Below this no step could be accepted, if the linear models are to be believed.</summary>
    public double ShortestStep()
    {
        var step = 1e-5;
        if (Slope < 0) step = Math.Min(step, 1e-8 * _current.Violation / -Slope);
        if (Slope < 0 && _current.Violation <= 1e-4 * _violationScale)
            step = Math.Min(step, Math.Pow(_current.Violation, ViolationPower) / Math.Pow(-Slope, SlopePower));
        return Math.Max(0.05 * step, 1e-18);
    }

    public void Persist(IStateArchive archive)
    {
        _filter.Persist(archive);
        archive.Keep(ref _violationScale);
    }
}
