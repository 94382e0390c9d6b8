using Parley.Modeling;
using Parley.Modeling.Formats.Problems;
using Parley.Modeling.Text;

namespace Parley.AgentService.Ownership;

/// <summary>
/// The problem that a server keeps to itself: its file as it stands, the parameters that its owner has set on top of that, and
/// its last answer.
/// </summary>
internal sealed class OwnProblem
{
    private readonly string _path;
    private readonly ReadOptions _options;
    private readonly ParametersFile? _parametersFile;
    private readonly string _incarnation;
    private readonly Lock _gate = new();
    private OwnFiles _files;
    private ParameterSetting[] _settings = [];

    /// <param name="path">A problem file with one agent, or a folder of pieces.</param>
    /// <param name="options">How to read it.</param>
    /// <param name="stateFolder">Where set parameters and the last answer outlive the process.</param>
    /// <param name="showsPieces">Whether its Schur complement may go out in pieces.</param>
    /// <param name="folderName">What a folder's pieces are called together, if not after the folder.</param>
    /// <exception cref="ProblemException">The file is not one agent's problem.</exception>
    public OwnProblem(string path, ReadOptions options, string? stateFolder, bool showsPieces = true, string? folderName = null)
    {
        ShowsPieces = showsPieces;
        _path = path;
        _options = options with { IsPiece = true };
        _incarnation = stateFolder is null ? Guid.NewGuid().ToString("N") : "";
        _files = new OwnFiles(path, _options, folderName);
        var original = _files.Input;
        var warnings = new List<string>();
        if (stateFolder is not null)
        {
            _parametersFile = new ParametersFile(stateFolder);
            _settings = KeptSettings(original, warnings);
            LastAnswer = OwnResult.ReadLastAnswer(stateFolder);
        }
        Current = Revise(original, _settings, warnings);

        // On a large model these take as long as several iterations, for which the first solve's other parties would wait.
        _ = Current.Outline;
        _ = Current.Digest;
    }

    /// <summary>Raised when a rewritten file has been taken up.</summary>
    public event Action<Revision>? Replaced;

    public bool ShowsPieces { get; }

    public Revision Current { get; private set; }

    /// <summary>The latest result that a solve could start from.</summary>
    public V1.Result? LastAnswer { get; set; }

    public bool HasUnsavedParameters => _parametersFile is null && _settings.Length > 0;

    /// <summary>Reads the file again if it has been rewritten.</summary>
    /// <exception cref="ProblemException">The new file has a fault. No solve gets the old one in its place.</exception>
    public Revision Refresh()
    {
        lock (_gate)
        {
            if (!_files.HaveChanged()) return Current;

            var files = new OwnFiles(_path, _options, folderName: Current.Agent.Name);
            if (files.AgentName is var name && name != Current.Agent.Name)
                throw new ProblemException($"{_path} is now of the agent {Quote.Of(name)}, not {Quote.Of(Current.Agent.Name)}");

            Current = Revise(files.Input, _settings, warnings: []);
            _files = files;
            Replaced?.Invoke(Current);
            return Current;
        }
    }

    /// <param name="changes">The new values.</param>
    /// <param name="resets">Whether to forget the earlier ones.</param>
    /// <exception cref="ProblemException">
    /// The problem has no such parameter, or no meaning with that value. Nothing changes.
    /// </exception>
    public Revision Set(ParameterSetting[] changes, bool resets)
    {
        lock (_gate)
        {
            if (resets && changes.Length == 0) Forget();
            var original = Refresh().Original;
            (original.Source ?? ProblemSource.None).With(changes);

            // A parameter has two names, with its agent's and without, so the latest setting must come last.
            var changed = changes.Select(change => change.FullName).ToHashSet();
            ParameterSetting[] settings = [.. _settings.Where(old => !resets && !changed.Contains(old.FullName)), .. changes];
            var revision = Revise(original, settings, warnings: []);
            _parametersFile?.Write(settings, original);
            _settings = settings;
            return Current = revision;
        }
    }

    private static bool Has(LoadedModel problem, ParameterSetting setting)
    {
        try
        {
            return problem.Source?.With([setting]) is not null;
        }
        catch (ProblemException)
        {
            return false;
        }
    }

    /// <summary>Comes before a new file is read, which may have no meaning with the values that were set.</summary>
    private void Forget()
    {
        _parametersFile?.Write([], Current.Original);
        _settings = [];
        Current = Revise(Current.Original, _settings, warnings: []);
    }

    /// <summary>
    /// What was set in an earlier life. If the file or the command has changed since, the command's own values win.
    /// </summary>
    private ParameterSetting[] KeptSettings(LoadedModel original, List<string> warnings)
    {
        var (kept, isSameProblem) = _parametersFile!.Read(original);
        if (isSameProblem) return kept;

        var owner = $"{original.Model.Agents[0].Name}.";
        string PlainName(ParameterSetting setting) =>
            setting.FullName.StartsWith(owner, StringComparison.Ordinal) ? setting.FullName[owner.Length..] : setting.FullName;

        var isOverridden = kept.ToLookup(old => _options.Settings.Any(given => PlainName(given) == PlainName(old)));
        if (isOverridden.Contains(true))
            warnings.Add(
                $"--set overrides the {Quote.List([.. isOverridden[true].Select(PlainName)])} that its owner set earlier");
        return [.. isOverridden[false]];
    }

    private Revision Revise(LoadedModel original, ParameterSetting[] settings, List<string> warnings)
    {
        var applies = settings.ToLookup(setting => Has(original, setting));
        if (applies.Contains(false))
        {
            warnings.Add($"its owner has set {Quote.List([.. applies[false].Select(setting => setting.FullName)])}, "
                + $"which {_path} no longer has");
        }
        var input = original.With([.. applies[true]]) with { Warnings = [.. original.Warnings, .. warnings] };
        return new Revision(input, original, _files.AgentName, _incarnation, ShowsPieces);
    }
}
