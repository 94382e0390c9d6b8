namespace Parley.Methods.Kkt;

/// <summary>
/// The proximal terms that make the KKT matrix quasi-definite, centred on the iterate so that they leave the
/// optimum where it is. They start large enough for the fast factorisation without pivoting. When refinement
/// cannot undo them or the rounding error, they shrink, and pivoting in what is left after the normal
/// equations takes over their job. The last level pivots on the whole matrix, within the budget for delayed
/// pivots.
/// </summary>
internal sealed class Regularisation
{
    /// <summary>
    /// About five roundings of the normal equations' diagonal, which is the noise in a pivot that cancels.
    /// </summary>
    private const double Inflation = 1e-15;

    /// <summary>
    /// A pivot this large leaves its unknown at 0, as in a Cholesky factorisation that skips a dependent row.
    /// </summary>
    private const double Skipped = 1e30;

    /// <summary>
    /// A tiny pivot, a thousandth of the shift, is nearly always rounding error. But a row with a slack has no shift, and its
    /// pivot goes with the square of the room that it leaves, so one level believes all that have the right sign.
    /// </summary>
    private static readonly (double Shift, double Threshold, double Tiny)[] Levels =
        [(1e-9, 0, 1e-12), (1e-11, 0, 1e-40), (1e-13, 1e-9, 1e-16), (1e-15, 1e-5, 1e-18), (1e-17, 1e-2, 1e-20)];

    private int _level;

    /// <summary>When the levels above were last tried and did worse, the excess that is worth another try; otherwise 0.</summary>
    private double _excessAbove;

    public double Shift => Levels[_level].Shift;

    /// <summary>A pivot that is tiny, or of the wrong sign, is replaced where it arises.</summary>
    public PivotRule Rule => new(Levels[_level].Threshold, Levels[_level].Tiny, Skipped)
    {
        KeepsNormalEquations = _level < Levels.Length - 1,
        Inflation = Inflation,
    };

    public void Reset()
    {
        _level = 0;
        _excessAbove = 0;
    }

    /// <summary>Starts the search for a level at which one direction's error is at most this multiple of the allowed.</summary>
    /// <param name="tolerableExcess">That multiple.</param>
    /// <param name="isStuck">Whether damped steps have long brought no progress, so that a short exact one is better.</param>
    public Search Start(double tolerableExcess, bool isStuck = false)
    {
        if (isStuck) _excessAbove = 0;
        return new(this, tolerableExcess, mayDamp: !isStuck);
    }

    public void Persist(IStateArchive archive)
    {
        archive.Keep(ref _level);
        archive.Keep(ref _excessAbove);
    }

    /// <summary>
    /// Climbs the levels while the error is too large. Where pivots cannot be delayed, a smaller shift can do harm: if
    /// the last level is far worse than an earlier one, the search goes back to the best. And where the matrix is
    /// nearly singular, the shifts are what keeps the direction short: if the step collapses without them, and the
    /// first error was no more than the shift explains, it goes back to the first level. If every level from the present
    /// one up gives a useless direction, it starts again from the largest shift.
    /// </summary>
    public struct Search(Regularisation owner, double tolerableExcess, bool mayDamp)
    {
        /// <summary>Within this factor, two errors or two steps differ by chance.</summary>
        private const double FarWorse = 100;

        /// <summary>A step along a direction with this excess can undo many iterations.</summary>
        private const double Useless = 1e3;

        private double _bestExcess = double.PositiveInfinity, _leastAbove = double.PositiveInfinity;
        private double _dampedStep, _dampedExcess;
        private int _bestLevel, _firstLevel;
        private bool _hasClimbed, _hasReturned, _hasTriedLargest;

        /// <summary>Given the errors and the longest step at the present level, tells whether to factor at another.</summary>
        public bool TryAnother(double excess, double normwise = double.PositiveInfinity, double step = 1)
        {
            if (_hasReturned) return false;
            _hasTriedLargest |= owner._level == 0;
            if (FarWorse * step < _dampedStep) return ReturnTo(_firstLevel, FarWorse * _dampedExcess);
            if (excess <= tolerableExcess) return false;
            if (!_hasClimbed && excess < owner._excessAbove) return TryLargest(excess);
            if (mayDamp && !_hasClimbed && normwise <= owner.Shift)
            {
                _firstLevel = owner._level;
                _dampedStep = step;
                _dampedExcess = excess;
            }

            _leastAbove = excess < _bestExcess ? double.PositiveInfinity : Math.Min(_leastAbove, excess);
            if (excess < _bestExcess)
            {
                _bestExcess = excess;
                _bestLevel = owner._level;
            }

            if (owner._level < Levels.Length - 1)
            {
                owner._level++;
                owner._excessAbove = 0;
                return _hasClimbed = true;
            }

            return TryLargest(_bestExcess)
                || (excess > FarWorse * _bestExcess && ReturnTo(_bestLevel, Math.Min(_leastAbove, double.MaxValue)));
        }

        private bool TryLargest(double excess)
        {
            if (_hasTriedLargest || excess <= Useless) return false;
            owner.Reset();
            return _hasClimbed = true;
        }

        private bool ReturnTo(int level, double excessAbove)
        {
            owner._level = level;
            owner._excessAbove = excessAbove;
            return _hasReturned = true;
        }
    }
}
