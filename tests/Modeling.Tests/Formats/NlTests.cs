using static Parley.Modeling.Tests.Formats.Reading;

namespace Parley.Modeling.Tests.Formats;

public class NlTests
{
    [Fact]
    public void The_sample_reads_as_what_it_says()
    {
        var loaded = Load("p.nl", Samples.Nl);
        var (agent, defined) = (loaded.Model.Agents[0], 2 * 0.5 + Math.Sin(2));

        Assert.Empty(loaded.Warnings);
        Assert.Equal(ObjectiveSense.Maximize, loaded.Model.Sense);
        Assert.Equal([0.5, 0, 125], agent.Variables.Start);
        Assert.Equal(
            ((-Infinity, Infinity), (-1, Infinity), (7, 7)), (agent.BoundsOf("v0"), agent.BoundsOf("v1"), agent.BoundsOf("v2")));
        Assert.Equal(((-Infinity, 4), (-1.5, 20)), (agent.LimitsOf("c0"), agent.LimitsOf("c1")));
        Assert.Equal(
            [defined * defined + 3, Math.Exp(defined) - 8, -(3 + 1 + 6)], agent.ValuesAt(0.5, 2, 3),
            (a, b) => Math.Abs(a - b) < 1e-13);
    }

    [Fact]
    public void Names_come_from_the_files_beside_it()
    {
        using var folder = new ScratchFolder();
        folder.Write("p.col", "x['a b']\r\ny\r\nz\r\n");
        folder.Write("p.row", "first\nsecond\ngain\n");
        var agent = ProblemReader.Read(folder.Write("p.nl", Samples.Nl), new ReadOptions()).Model.Agents[0];

        Assert.Equal(["x['a b']", "y", "z"], agent.Variables.Names);
        Assert.Equal(["first", "second"], agent.Rows.Names);
    }

    [Fact]
    public void The_suffix_agent_assigns_variables_and_rows()
    {
        var hints =
            Load("p.nl", Samples.Nl.With("V3", "S0 2 agent\n0 7\n2 3\nS5 2 agent\n0 3.0\n1 -1\nS4 1 other\n1 0.5\nV3")).Hints!;

        Assert.Equal(["agent3", "agent7"], hints.AgentNames);
        Assert.Equal([1, AgentHints.Unassigned, 0], hints.VariableAgents);
        Assert.Equal([0, AgentHints.Coupling], hints.RowAgents);
    }

    [Fact]
    public void A_function_with_a_kink_is_taken_with_a_warning() =>
        Assert.Contains(
            "abs, which is not smooth", Assert.Single(Load("p.nl", Samples.Nl.With("o41", "o15")).Warnings),
            StringComparison.Ordinal);

    [Theory]
    [InlineData("")]
    [InlineData("x\ny\n")]
    [InlineData("x\ny\nx\n")]
    [InlineData("a\nb\nc\nd\ne\n")]
    public void Names_written_for_another_model_are_not_used(string names)
    {
        using var folder = new ScratchFolder();
        folder.Write("p.col", names);
        var loaded = ProblemReader.Read(folder.Write("p.nl", Samples.Nl), new ReadOptions());

        Assert.Equal(["v0", "v1", "v2"], loaded.Model.Agents[0].Variables.Names);
        Assert.Contains("does not hold 3 different names", Assert.Single(loaded.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_long_sum_in_too_many_rows_is_refused_before_it_is_written_out()
    {
        const int size = 5000;
        var text = $"g3 1 1 0\n {size} {size} 0 0 0\n 0 0\n 0 0\n 0 0 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 1 0 0 0\n"
            + $"V{size} {size} 0\n{Each(k => $"{k} 1\n")}n0\n{Each(k => $"C{k}\nv{size}\n")}"
            + $"r\n{Each(_ => "3\n")}b\n{Each(_ => "3\n")}";
        var before = GC.GetAllocatedBytesForCurrentThread();

        AssertRefused("p.nl", text, "limit of 20000000 terms");
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 10_000_000);

        static string Each(Func<int, string> line) => string.Concat(Enumerable.Range(0, size).Select(line));
    }

    [Theory]
    [InlineData("V3", "F0 0 1 bessel\nV3", "line 11: the external function 'bessel'")]
    [InlineData("V3", "S0 1 sosno\n0 1\nV3", "line 11: special ordered sets")]
    [InlineData("\n1 5\n", "\n5 1 2\n", "line 36: 'c0' is a complementarity")]
    [InlineData("o41", "o13", "line 13: the operator 'floor'")]
    [InlineData("o41\nv1", "o41\nv3", "line 14: the defined variable 3 is used before")]
    [InlineData("o41\nv1", "o41\nv9", "line 14: there is no variable 9")]
    [InlineData(" 0 0 0 0 0\n 5", " 1 0 1 0 0\n 5", "the variables 'v1', 'v2' are integer")]
    [InlineData(" 3 2 1 1 0", " 2000000000 2 1 1 0", "line 2: the header declares 2000000000")]
    [InlineData("o41", "o54\n999999999", "more than the rest of the file")]
    public void What_cannot_be_read_is_refused(string part, string replacement, string cause) =>
        AssertRefused("p.nl", Samples.Nl.With(part, replacement), cause);
}
