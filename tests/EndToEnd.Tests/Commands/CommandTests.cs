using System.Text.Json;
using Parley.EndToEnd.Tests.Rig;
using Parley.Methods;
using static Parley.EndToEnd.Tests.Commands.Solved;

namespace Parley.EndToEnd.Tests.Commands;

public sealed class CommandTests
{
    [Fact]
    public async Task Every_example_is_listed_and_comes_out_as_it_is_in_the_checkout()
    {
        using var scratch = new Scratch();
        using var list = ChildProcess.Parley("example");
        using var write = ChildProcess.Parley("example", "carts", "--output", scratch["carts.json"]);

        var lines = Lines(await list.SucceedAsync());
        await write.SucceedAsync();

        Assert.Equal(File.ReadAllBytes(Example("carts")), File.ReadAllBytes(scratch["carts.json"]));
        Assert.All(Directory.GetFiles(Path.Combine(Scratch.Checkout, "examples"), "*.json"),
            file => Assert.Contains($"{Path.GetFileNameWithoutExtension(file)} | {File.ReadLines(file).First()[3..]}", lines));
    }

    [Fact]
    public async Task Every_command_has_an_example_and_each_of_its_options_is_in_the_manual()
    {
        var manual = string.Concat(Directory.GetFiles(Path.Combine(Scratch.Checkout, "docs"), "*.md").Select(File.ReadAllText));
        using var root = ChildProcess.Parley("--help");
        var commands = Lines(await root.SucceedAsync()).SkipWhile(line => line != "Commands:").Skip(1)
            .TakeWhile(line => line != "");

        Assert.Contains(commands, line => line.StartsWith("solve", StringComparison.Ordinal));
        foreach (var command in commands.Select(line => line.Split(' ')[0]))
        {
            using var help = ChildProcess.Parley("help", command);
            var text = await help.SucceedAsync();
            Assert.Contains($"Example:\n  parley {command} ", text);
            Assert.All(Lines(text).Where(line => line.StartsWith("--", StringComparison.Ordinal)),
                line => Assert.Contains(line.Split(' ')[0], manual));
        }
    }

    [Theory]
    [InlineData("slove plants.json", "there is no command 'slove'; did you mean 'solve'?")]
    [InlineData("solve --methd admm plants.json", "solve has no option '--methd'; did you mean '--method'?")]
    [InlineData("solve plants.json --method ipm-tre", "did you mean `ipm-tree`?")]
    [InlineData("example cart", "did you mean 'carts'?")]
    [InlineData("solve plants.json --output report.html", "use --report")]
    [InlineData("check", "give FILE")]
    [InlineData("help slove", "did you mean 'solve'?")]
    [InlineData("solve plants.json --output --quiet", "--output needs a value")]
    [InlineData("agent --listen 7001", "'7001' is not a server's URL")]
    [InlineData("solve plants.json --output ./plants.json", "already uses that file")]
    public async Task Bad_usage_gets_exit_code_2_and_advice(string arguments, string advice)
    {
        using var parley = ChildProcess.Parley(arguments.Split(' '));

        Assert.Equal(2, await parley.ExitAsync());
        Assert.Contains(advice, parley.Errors);
    }

    [Fact]
    public async Task Compare_accounts_for_every_method_and_those_that_run_agree()
    {
        using var compare = ChildProcess.Parley("compare", Example("two-plants"), "--output", "-");

        using var json = JsonDocument.Parse(await compare.SucceedAsync());

        var results = json.RootElement.GetProperty("results").EnumerateArray().ToList();
        var refused = json.RootElement.GetProperty("notApplicable").EnumerateObject().Select(refusal => refusal.Name).ToList();
        Assert.Equal(["newton-admm"], refused);
        Assert.Equal(MethodCatalog.Available.Select(MethodCatalog.NameOf).Except(refused),
            results.Select(result => result.GetProperty("method").GetString()));
        Assert.All(results, result => Assert.Equal(75.5, result.GetProperty("objective").GetDouble(), 1e-4));
        Assert.Contains("method | status | objective | agents | iter | inner | hops | bytes | time", Lines(compare.Errors));
    }

    [Fact]
    public async Task A_piped_solve_prints_plain_lines_and_needs_no_terminal_library()
    {
        using var scratch = new Scratch();
        foreach (var file in new DirectoryInfo(AppContext.BaseDirectory).GetFiles()
            .Where(file => file.Extension is ".dll" or ".json"))
        {
            if (!file.Name.StartsWith("Spectre", StringComparison.Ordinal)) file.CopyTo(scratch[file.Name]);
        }
        using var solve = new ChildProcess(["dotnet", scratch["Parley.Cli.dll"], "solve", Example("two-plants")]);

        var output = await solve.SucceedAsync();

        Assert.StartsWith("iter ", output);
        Assert.Contains("carbon | (coupling) | 15 | -9", Lines(output));
        Assert.DoesNotContain('\e', output);
    }

    [SkippableTheory]
    [InlineData("", true)]
    [InlineData("1", false)]
    public async Task A_terminal_gets_a_live_line_and_colour_unless_it_is_declined_and_names_stay_text(
        string noColour, bool hasColour)
    {
        using var scratch = new Scratch();

        var screen = await OnTerminalAsync(100, noColour, "solve", scratch.Write("names.json", HostileNames));

        Assert.Matches(@"primal \de[-+]\d\d", screen);
        Assert.Contains("[red]a;@b", screen);
        Assert.Contains(@"\u001b[31m東京", screen);
        Assert.Equal(hasColour, System.Text.RegularExpressions.Regex.IsMatch(screen, "\e\\[[0-9;]+m"));
    }

    [SkippableFact]
    public async Task A_comparison_fits_a_terminal_of_eighty_columns()
    {
        var screen = await OnTerminalAsync(80, "1", "compare", Example("two-plants"));

        Assert.Matches(@"ipm-admm-inexact +optimal +75.5 +2 .* s\r?\n", screen);
    }

    private static async Task<string> OnTerminalAsync(int columns, string noColour, string command, string problem)
    {
        Skip.IfNot(OperatingSystem.IsLinux() && ChildProcess.Find("script") is not null, "util-linux's script is not installed");
        var environment = new Dictionary<string, string> { ["TERM"] = "xterm", ["NO_COLOR"] = noColour, ["PROBLEM"] = problem };
        var parley = string.Join(' ', ChildProcess.ParleyCommand.Select(word => $"'{word}'"));
        using var terminal = new ChildProcess(
            ["script", "-qec", $"stty cols {columns} rows 50; {parley} {command} \"$PROBLEM\"", "/dev/null"], environment);
        return await terminal.SucceedAsync();
    }
}
