using static Parley.Modeling.Tests.Formats.Reading;

namespace Parley.Modeling.Tests.Formats;

public class LpTests
{
    private static readonly ReadOptions Relaxed = new() { RelaxIntegers = true };

    [Fact]
    public void The_sample_is_the_model_of_the_MPS_sample() =>
        AssertSameModel(Load("p.mps", Samples.Mps).Model, Load("p.lp", Samples.Lp).Model);

    [Theory]
    [InlineData("x >= 3", 3, Infinity, 2)]
    [InlineData("2x+3y=<4", -Infinity, 4, 19)]
    [InlineData("x\n + x\n - y\n > -1", -1, Infinity, -1)]
    [InlineData("5 >= 2 * x >= -inf", -Infinity, 5, 4)]
    [InlineData("x - [ 2 x ^ 2 - x*y ] = 1D3", 1000, 1000, 2 - 8 + 10)]
    [InlineData("1.5D1 x >= -1D3", -1000, Infinity, 30)]
    [InlineData("2×x + y≤4", -Infinity, 4, 9)]
    [InlineData("0 >= -1", -1, Infinity, 0)]
    [InlineData("1.5D+1 x <= 1", -Infinity, 1, 30)]
    public void A_row_has_its_limits_and_its_value(string row, double lower, double upper, double value)
    {
        var agent = Agent("p.lp", File($" end: {row}\n - x <= 0"));

        Assert.Equal(["end", "c2"], agent.Rows.Names);
        Assert.Equal((lower, upper), agent.LimitsOf("end"));
        Assert.Equal([value, -2], agent.ValuesAt(2, 5)[..2]);
    }

    [Theory]
    [InlineData("Bounds\n -1 <= x <= 2", -1, 2)]
    [InlineData("Bounds\n x >= -infinity\n x <= 3", -Infinity, 3)]
    [InlineData("Bounds\n 3 >= x", 0, 3)]
    [InlineData("Bounds\n x = 2", 2, 2)]
    [InlineData("Bounds\n x <= -1", 0, -1)]
    [InlineData("Binaries\n y x\nsemi-continuous\nsos", 0, 1)]
    public void Each_form_of_bound_sets_its_ends(string section, double lower, double upper) =>
        Assert.Equal((lower, upper), Agent("p.lp", File(section), Relaxed).BoundsOf("x"));

    [Fact]
    public void Names_may_hold_brackets_and_look_like_keywords_or_exponents()
    {
        var agent = Agent("p.lp", "min\n obj: f[1,-2] + 2d1 + g(a_b)#3 +\n bin + [ f[1,-2]^2]/2\nbounds\n bin <= 4\nend");

        Assert.Equal(["f[1,-2]", "d1", "g(a_b)#3", "bin"], agent.Variables.Names);
        Assert.Equal(2 + 6 + 4 + 5 + 2, agent.CostAt(2, 3, 4, 5));
    }

    [Theory]
    [InlineData("General\n y", "'y' is integer")]
    [InlineData("Semi-Continuous\n y", "line 5: semi-continuous")]
    [InlineData("SOS\n s1: S1:: x:1 y:2", "line 5: special ordered sets")]
    [InlineData(" c: y = 1 -> x <= 2", "line 4: indicator")]
    [InlineData("General Constraints\n g: x = ABS ( y )", "line 4: general constraints")]
    [InlineData(" c: x <= 2 - y\n x >= 1", "line 4: '-' stands after the row's limit")]
    [InlineData(" c: x - 1 >= 2", "line 4: the row's left side has a constant")]
    [InlineData(" c: x <= y", "line 4: expected a number")]
    [InlineData(" c: x * y <= 1", "line 4: products and squares")]
    [InlineData(" c: [ x^3 ] <= 1", "line 4: between square brackets")]
    [InlineData(" c: 2,5 x <= 1", "decimal point")]
    [InlineData(" c: x + ,5 <= 1", "decimal point")]
    [InlineData(" c: \u2014x <= 1", "line 4: '\u2014' is a dash")]
    [InlineData(" c: x <= 1\n c: y <= 1", "line 5: two rows are named 'c'")]
    [InlineData(" c: 1 <= x >= 2", "twice")]
    [InlineData(" c: 2d+3x <= 1\n d >= 1", "line 4: '2d+3' could be")]
    public void What_cannot_be_read_is_refused(string section, string cause) => AssertRefused("p.lp", File(section), cause);

    private static string File(string section) => $"Minimize\n x + y\nst\n{section}\nEnd\n";
}
