using static Parley.Modeling.Tests.Formats.Reading;

namespace Parley.Modeling.Tests.Formats;

public class ParameterTests
{
    private const string Problem = """
        {"agents": [
          {"name": "a.b", "variables": [{"name": "x"}, {"name": "y"}], "parameters": {"p": 0, "q.r": 1, "s": 2},
           "minimize": "(x - q.r)^2 + p*x*y + x^s + sin(y)",
           "constraints": [{"expression": "p*x + y <= q.r"}, {"expression": "exp(x) <= 3"},
                           {"expression": "cos(p*y) + s*exp(x) >= 0"}]},
          {"name": "c", "variables": [{"name": "x"}], "parameters": {"p": 1}, "minimize": "p*x"}]}
        """;

    [Theory]
    [InlineData("p=3")]
    [InlineData("a.b.q.r=-2.5")]
    [InlineData("q.r=0")]
    [InlineData("s=1")]
    [InlineData("c.p=0")]
    public void Recompiling_gives_what_a_fresh_compilation_gives_with_the_same_patterns(string text)
    {
        ParameterSetting[] settings = [ParameterSetting.Parse(text)];
        var original = Load("p.json", Problem);
        var fresh = Load("p.json", Problem, new ReadOptions { Settings = settings }).Model;

        AssertSameModel(fresh, original.With(settings).Model);
        AssertSameModel(Load("p.json", Problem).Model, original.Model);
        foreach (var (before, after) in original.Model.Agents.Zip(fresh.Agents, (one, other) => (one.Functions, other.Functions)))
        {
            Assert.Equal(before.LinearPattern.Indices, after.LinearPattern.Indices);
            Assert.Equal(before.Products.Starts, after.Products.Starts);
            Assert.Equal(before.Graph.Operations, after.Graph.Operations);
        }
    }

    [Theory]
    [InlineData("limit", true)]
    [InlineData("slope", false)]
    [InlineData("inDefinition", false)]
    [InlineData("besideDefinition", false)]
    [InlineData("inTerm", false)]
    public void An_agent_with_definitions_keeps_its_functions_only_when_nothing_but_limits_change(string parameter, bool isKept)
    {
        const string text = """
            {"agents": [{"variables": [{"name": "x"}, {"name": "y"}],
              "parameters": {"limit": 1, "slope": 2, "inDefinition": 3, "besideDefinition": 4, "inTerm": 5},
              "definitions": [{"name": "d", "expression": "exp(inDefinition*x)"}, {"name": "e", "expression": "x + y"}],
              "minimize": "e + besideDefinition*y",
              "constraints": [{"expression": "d <= 9"}, {"expression": "x*y == limit"}, {"expression": "slope*x >= y"},
                              {"expression": "sin(inTerm*y) <= x"}]}]}
            """;
        ParameterSetting[] settings = [new(null, parameter, 7)];
        var original = Load("p.json", text);

        var changed = original.With(settings).Model;

        AssertSameModel(Load("p.json", text, new ReadOptions { Settings = settings }).Model, changed);
        Assert.Equal(isKept, original.Model.Agents[0].Functions.Matches(changed.Agents[0].Functions));
    }

    [Fact]
    public void Settings_add_up_and_reach_only_the_agents_that_they_name()
    {
        var first = Load("p.json", Problem).With([ParameterSetting.Parse("p=3")]);
        var second = first.With([ParameterSetting.Parse("a.b.q.r = 7")]);

        Assert.Equal((-Infinity, 7), second.Model.Agents[0].LimitsOf("row1"));
        Assert.Equal(3 * 2 + 5, second.Model.Agents[0].ValuesAt(2, 5)[0]);
        Assert.Equal(6, second.Model.Agents[1].CostAt(2));
        Assert.Same(first.Model.Agents[1], second.Model.Agents[1]);
    }

    [Theory]
    [InlineData("north.demnd=1", "did you mean 'north.demand'")]
    [InlineData("rat=1", "did you mean 'rate'")]
    [InlineData("south.rate=1", "no such parameter")]
    [InlineData("demand=1,5", "decimal point")]
    [InlineData("demand", "PARAMETER=VALUE")]
    public void A_faulty_setting_is_refused(string text, string cause) =>
        AssertRefused(() => Load("p.json", Samples.Json, new ReadOptions { Settings = [ParameterSetting.Parse(text)] }), cause);

    [Fact]
    public void A_single_model_has_no_parameter_to_set() =>
        AssertRefused(() => Load("p.lp", Samples.Lp, new ReadOptions { Settings = [new(null, "x", 1)] }), "has none");
}
