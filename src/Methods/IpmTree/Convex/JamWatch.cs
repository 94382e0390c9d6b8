namespace Parley.Methods.IpmTree.Convex;

/// <summary>Notices when several very short steps in a row have left the residuals standing.</summary>
internal sealed class JamWatch
{
    private const double ShortStep = 0.02;
    private const int LongestRun = 4;
    private const int MostJams = 2;

    private int _run;
    private int _jams;

    public void Reset() => (_run, _jams) = (0, 0);

    /// <summary>Notes a step, and tells whether the method is jammed and has not been too often before.</summary>
    public bool IsJammedAfter(double step, Residuals residuals, double tolerance)
    {
        var isFar = Math.Max(residuals.Primal, residuals.Dual) > tolerance && residuals.Gap > 100 * tolerance;
        _run = isFar && step < ShortStep ? _run + 1 : 0;
        if (_run < LongestRun || _jams == MostJams) return false;
        (_run, _jams) = (0, _jams + 1);
        return true;
    }

    public void Persist(IStateArchive archive)
    {
        archive.Keep(ref _run);
        archive.Keep(ref _jams);
    }
}
