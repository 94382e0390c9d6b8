using System.Runtime.Versioning;
using Parley.Cli.Output;
using Parley.Cluster;
using Parley.Cluster.Results;
using Parley.EndToEnd.Tests.Rig;
using Parley.Modeling;
using static Parley.EndToEnd.Tests.Commands.Solved;

namespace Parley.EndToEnd.Tests.Commands;

/// <summary>What becomes of the user's files.</summary>
public sealed class FileTests
{
    [Fact]
    public void An_earlier_result_is_whole_while_the_next_is_written_and_after_the_disk_fills()
    {
        using var scratch = new Scratch();
        var path = scratch.Write("result.json", "earlier");

        var failure = Assert.Throws<ProblemException>(() => Destination.Of("--output", path)!.Write(stream =>
        {
            stream.Write(new byte[1 << 20]);
            stream.Flush();
            Assert.Equal("earlier", File.ReadAllText(path));
            throw new IOException("No space left on device");
        }));

        Assert.Contains("No space left", failure.Message);
        Assert.Equal("earlier", File.ReadAllText(Assert.Single(Directory.GetFiles(scratch.Root))));
    }

    [SkippableFact]
    public async Task The_summary_is_still_shown_when_the_result_cannot_be_written()
    {
        Skip.IfNot(File.Exists("/dev/full"), "there is no device that is always full");
        using var solve = ChildProcess.Parley("solve", Example("two-plants"), "--output", "/dev/full");

        Assert.Equal(2, await solve.ExitAsync());
        Assert.Contains("--output /dev/full: it cannot be written", solve.Errors);
        Assert.Contains("optimal", Lines(solve.Output));
    }

    [SkippableFact]
    public async Task A_full_disk_under_the_messages_too_gives_the_exit_code_and_no_crash()
    {
        Skip.IfNot(File.Exists("/dev/full"), "there is no device that is always full");
        using var solve = new ChildProcess(["sh", "-c", "\"$@\" 2>/dev/full", "sh", .. ChildProcess.ParleyCommand, "solve"]);

        Assert.Equal(2, await solve.ExitAsync());
    }

    [SkippableTheory]
    [InlineData("")]
    [InlineData("earlier")]
    [UnsupportedOSPlatform("windows")]
    public void A_result_that_only_its_owner_may_read_stays_so_when_it_is_replaced(string earlier)
    {
        Skip.If(OperatingSystem.IsWindows(), "needs Unix's permissions");
        using var scratch = new Scratch();
        var path = scratch.Write("result.json", earlier);
        File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite);

        AtomicFile.Write(path, stream => stream.Write("later"u8));

        Assert.Equal("later", File.ReadAllText(path));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(path));
    }

    [SkippableFact]
    public async Task A_named_pipe_is_written_to_and_not_replaced()
    {
        Skip.If(ChildProcess.Find("mkfifo") is null, "mkfifo is not installed");
        using var scratch = new Scratch();
        using (var making = new ChildProcess(["mkfifo", scratch["pipe"]])) await making.SucceedAsync();
        using var reader = new ChildProcess(["cat", scratch["pipe"]]);

        await Task.Run(() => AtomicFile.Write(scratch["pipe"], stream => stream.Write("result"u8))).InTime();

        Assert.Equal("result", (await reader.SucceedAsync()).Trim());
        Assert.Equal(0, new FileInfo(scratch["pipe"]).Length);
    }

    [Fact]
    public async Task Split_does_not_replace_the_problem_with_a_piece_of_the_same_name()
    {
        using var scratch = new Scratch();
        var whole = await File.ReadAllTextAsync(Example("two-plants"));
        using var split = ChildProcess.Parley("split", scratch.Write("south.json", whole), "--into", scratch.Root);

        Assert.Equal(2, await split.ExitAsync());
        Assert.Contains("already uses that file", split.Errors);
        Assert.Equal(whole, await File.ReadAllTextAsync(Assert.Single(Directory.GetFiles(scratch.Root))));
    }

    [Fact]
    public void A_warm_start_keeps_its_names_when_an_editor_has_saved_it_in_a_western_code_page()
    {
        using var scratch = new Scratch();
        File.WriteAllText(scratch["result.json"], """{"agents": [{"name": "Süd"}]}""", System.Text.Encoding.Latin1);

        Assert.Equal("Süd", ResultJson.Read(scratch["result.json"]).Agents[0].Name);
    }

    [Fact]
    public void A_table_given_as_a_warm_start_gets_advice()
    {
        using var scratch = new Scratch();

        var fault = Assert.Throws<ProblemException>(() => ResultJson.Read(scratch.Write("less.csv", "kind,agent,name")));

        Assert.Contains("--output FILE.json", fault.Message);
    }

    [SkippableFact]
    public async Task The_harness_names_a_temporary_folder_that_it_cannot_use()
    {
        Skip.If(OperatingSystem.IsWindows(), "needs TMPDIR");
        using var scratch = new Scratch();
        using var solve = new ChildProcess(
            [.. ChildProcess.ParleyCommand, "solve", Example("two-plants"), "--processes", "1"],
            new Dictionary<string, string> { ["TMPDIR"] = scratch["missing"] });

        Assert.Equal(2, await solve.ExitAsync());
        Assert.Contains(scratch["missing"], solve.Errors);
    }
}
