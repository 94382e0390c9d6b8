using System.CommandLine;
using Parley.Cli.Display;
using Parley.Modeling;
using Parley.Modeling.Text;

namespace Parley.Cli.Ampl;

/// <summary>
/// Reads <c>key=value</c> settings as the options of <c>solve</c>, so that <c>time_limit=5</c> is <c>--time-limit 5</c>.
/// </summary>
internal static class AmplOptions
{
    /// <summary>
    /// The arguments win over the environment. An unknown key is passed over with a warning: it may be Ipopt's.
    /// </summary>
    public static ParseResult Parse(Command command, string? environment, string[] arguments)
    {
        var chosen = new Dictionary<string, string?>();
        var unknown = new HashSet<string>();
        foreach (var (written, given) in Pairs(Words(environment ?? ""), command).Concat(Pairs(arguments, command)))
        {
            var (key, value) = FromIpopt(written, given);
            if (Find(command, key) is { } option) chosen[option.Name] = ArgumentFor(option, written, value);
            else if (key != "wantsol" && unknown.Add(key))
                Displays.Warn($"the option {Quote.Of(key)} is ignored{Suggestion(command, key)}");
        }

        var parsed = command.Parse([.. chosen.Values.OfType<string>()], new() { ResponseFileTokenReplacer = null });
        return parsed.Errors is [var error, ..] ? throw new ProblemException(error.Message) : parsed;
    }

    /// <summary>Cuts at spaces, but not inside quotes.</summary>
    private static IEnumerable<string> Words(string text) =>
        System.CommandLine.Parsing.CommandLineParser.SplitCommandLine(text.Replace('\'', '"'));

    /// <summary>AMPL solvers take <c>key=value</c>, <c>key value</c> and <c>key = value</c>. A switch alone is on.</summary>
    private static IEnumerable<(string Key, string Value)> Pairs(IEnumerable<string> words, Command command)
    {
        var queue = new Queue<string>(words);
        while (queue.TryDequeue(out var setting))
        {
            if (!setting.Contains('='))
            {
                var hasEquals = queue.TryPeek(out var next) && next.StartsWith('=');
                var isSwitch = Find(command, setting) is Option<bool> && next is not ("0" or "1");
                setting += hasEquals ? queue.Dequeue() : isSwitch ? "=1" : "=";
            }
            if (setting.EndsWith('=') && queue.TryDequeue(out var value)) setting += value;
            if (setting.Split('=', 2) is [var key, var text]) yield return (key.ToLowerInvariant(), text);
        }
    }

    private static (string Key, string Value) FromIpopt(string key, string value) => key switch
    {
        "tol" => ("tolerance", value),
        "max_iter" or "maxit" => ("max_iterations", value),
        "max_cpu_time" or "max_wall_time" => ("time_limit", value),
        "print_level" or "outlev" => ("quiet", value == "0" ? "1" : "0"),
        _ => (key, value),
    };

    private static Option? Find(Command command, string key) => command.Options
        .FirstOrDefault(option => option.Name.Equals("--" + key.Replace('_', '-'), StringComparison.OrdinalIgnoreCase));

    /// <summary>Gives null for a switch that is off.</summary>
    private static string? ArgumentFor(Option option, string key, string value) => (option, value.ToLowerInvariant()) switch
    {
        (_, "") => throw new ProblemException($"the option {Quote.Of(key)} needs a value"),
        (not Option<bool>, _) => $"{option.Name}={value}",
        (_, "1" or "yes" or "true") => option.Name,
        (_, "0" or "no" or "false") => null,
        _ => throw new ProblemException($"the option {Quote.Of(key)} is 1 or 0, not {Quote.Of(value)}"),
    };

    private static string Suggestion(Command command, string key) =>
        Spelling.Suggestion(key, command.Options.Select(option => option.Name[2..].Replace('-', '_')));
}
