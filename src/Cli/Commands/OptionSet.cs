using System.CommandLine;
using System.Globalization;
using Parley.Modeling;
using Parley.Modeling.Text;

namespace Parley.Cli.Commands;

/// <summary>
/// Declares a command's options and reads their values. All are parsed as text, and numbers are converted here: that reads
/// alike in every locale, and spares the start-up one generic instantiation for each type.
/// </summary>
/// <param name="command">The command that gets the options.</param>
/// <param name="readsEnvironment">
/// Whether <c>--some-name</c>, where it is not given, is taken from <c>PARLEY_SOME_NAME</c>.
/// </param>
internal sealed class OptionSet(Command command, bool readsEnvironment = false)
{
    public Func<ParseResult, string?> Text(string name, string valueName, string description)
    {
        var option = new Option<string>(name) { Description = description, HelpName = valueName };
        command.Add(option);
        return parsed => parsed.GetResult(option) is { Tokens: [.., var last] } ? last.Value : FromEnvironment(name);
    }

    /// <summary>An option that may be repeated. In the environment, its values are separated by spaces or commas.</summary>
    public Func<ParseResult, string[]> List(string name, string valueName, string description, bool takesSeveralAtOnce = false)
    {
        var option = new Option<string[]>(name)
        {
            Description = description,
            HelpName = valueName,
            AllowMultipleArgumentsPerToken = takesSeveralAtOnce,
        };
        command.Add(option);
        return parsed => parsed.GetResult(option) is { } given
            ? [.. given.Tokens.Select(token => token.Value)]
            : FromEnvironment(name)?.Split([' ', ',', '\n'], StringSplitOptions.RemoveEmptyEntries) ?? [];
    }

    public Func<ParseResult, bool> Flag(string name, string description, bool isHidden = false)
    {
        var option = new Option<bool>(name) { Description = description, Arity = ArgumentArity.Zero, Hidden = isHidden };
        command.Add(option);
        return parsed =>
            parsed.GetResult(option) is { Implicit: false } || FromEnvironment(name)?.ToUpperInvariant() is "1" or "TRUE";
    }

    public Func<ParseResult, double?> Number(string name, string valueName, string description)
    {
        var text = Text(name, valueName, description);
        return parsed => text(parsed) is not { } given ? null
            : NumberText.TryParse(given, out var value) ? value
            : throw new ProblemException($"{name}: {NumberText.Complaint(given)}");
    }

    public Func<ParseResult, int?> Count(string name, string valueName, string description, int least = 1)
    {
        var text = Text(name, valueName, description);
        return parsed => text(parsed) is { } given ? CountOf(name, given, least) : null;
    }

    public static int CountOf(string name, string text, int least, string other = "") =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var count) && count >= least
            ? count
            : throw new ProblemException($"{name} must be {other}a whole number of at least {least}, not {Quote.Of(text)}");

    private string? FromEnvironment(string name)
    {
        var variable = $"PARLEY_{name[2..].Replace('-', '_').ToUpperInvariant()}";
        return readsEnvironment && Environment.GetEnvironmentVariable(variable) is { Length: > 0 } value ? value : null;
    }
}
