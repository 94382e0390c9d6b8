using System.CommandLine;
using System.CommandLine.Parsing;
using Parley.Modeling;
using Parley.Modeling.Text;

namespace Parley.Cli.Commands;

/// <summary>Says what is wrong with a command line, and what was probably meant.</summary>
internal static class Usage
{
    /// <summary>The fault, or null if there is none.</summary>
    public static string? FaultIn(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        if (command.Subcommands.Count > 0 && parsed.UnmatchedTokens is [[not '-', ..] name, ..])
            return UnknownCommand(name, command);
        if (parsed.Action is { ClearsParseErrors: true }) return null;
        if (OptionWithoutValue(parsed) is { } bare) return $"{bare.Name} needs a value: {bare.Name} {bare.HelpName}";
        if (UnknownOption(parsed) is { } option)
        {
            var advice = Spelling.Suggestion(option, command.Options.Where(known => !known.Hidden).Select(known => known.Name));
            return $"{command.Name} has no option {Quote.Of(option)}{(advice.Length > 0 ? advice : "; --help lists them")}";
        }
        if (parsed.Errors.Count == 0) return null;
        if (parsed.UnmatchedTokens is [var word, ..]) return $"{command.Name} does not expect {Quote.Of(word)}; see --help";

        return parsed.Errors[0].SymbolResult switch
        {
            ArgumentResult { Parent: CommandResult } missing =>
                $"give {missing.Argument.Name}; `parley {command.Name} --help` has an example",
            OptionResult { IdentifierTokenCount: > 1 } repeated => $"{repeated.Option.Name} is given more than once",
            _ => parsed.Errors[0].Message,
        };
    }

    /// <summary>The parser takes the next option for the value of one that has none.</summary>
    private static Option? OptionWithoutValue(ParseResult parsed)
    {
        var options = parsed.CommandResult.Command.Options;
        foreach (var child in parsed.CommandResult.Children)
        {
            if (child is not OptionResult { Implicit: false, Option.HelpName: not null } given) continue;
            if (given.Tokens is not [var value, ..] || options.Any(option => option.Name == value.Value)) return given.Option;
        }
        return null;
    }

    /// <summary>The parser takes an unknown option for a file's name, where a command has room for one.</summary>
    private static string? UnknownOption(ParseResult parsed)
    {
        foreach (var token in parsed.Tokens)
        {
            if (token.Type == TokenType.DoubleDash) break;
            if (token is { Type: TokenType.Argument, Value: ['-', '-' or (>= 'a' and <= 'z'), ..] } && !File.Exists(token.Value))
                return token.Value.Split('=')[0];
        }
        return null;
    }

    private static string UnknownCommand(string word, Command root)
    {
        var names = root.Subcommands.Select(command => command.Name).ToList();
        var known = names.Concat(root.Options.Select(option => option.Name));
        var advice = File.Exists(word) ? $"; did you mean `parley solve {word}`?" : Spelling.Suggestion(word, known);
        if (advice.Length == 0) advice = $"; the commands are {string.Join(", ", names)}";
        return $"there is no command {Quote.Of(word)}{advice}";
    }
}
