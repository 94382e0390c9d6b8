using Parley.Modeling.Text;
using static Parley.Modeling.Tests.Formats.Reading;

namespace Parley.Modeling.Tests.Text;

public class LookAlikeTests
{
    private const string Joined = "h\u00f6he", Apart = "ho\u0308he";

    [Theory]
    [InlineData(Joined, Apart)]
    [InlineData("Vi\u1ec7t", "Vie\u0323\u0302t")]
    [InlineData("Vi\u1ec7t", "Vi\u00ea\u0323t")]
    [InlineData("\u0439", "\u0438\u0306")]
    [InlineData("\u03ac", "\u03b1\u0301")]
    [InlineData("\u30ac\u30b9", "\u30ab\u3099\u30b9")]
    [InlineData("\ud55c\uac00", "\u1112\u1161\u11ab\u1100\u1161")]
    [InlineData("\u212b", "A\u030a")]
    [InlineData("\u00b5", "\u03bc")]
    [InlineData("pipe", "pi\u00adpe\u200b")]
    public void Names_that_differ_only_in_how_they_are_stored_look_alike(string one, string other) =>
        Assert.Equal((one, other), LookAlikes.FindPair(["x", one, "y", other]));

    [Fact]
    public void Other_accents_and_other_letters_do_not() =>
        Assert.Null(LookAlikes.FindPair(["o", "O", "ö", "o\u0301", "u\u0308", "Ö", "x", "x\u0304", "가", "각", "カ", "ガ"]));

    [Fact]
    public void A_shared_name_stored_in_two_ways_is_refused_and_stored_alike_is_one_variable()
    {
        AssertRefused("p.json", Sharing(Joined, Apart), "line 3: agent 'agent2'", @"'h\u00f6he' and 'ho\u0308he' both look like");
        Assert.Empty(Load("p.json", Sharing(Apart, Apart)).Warnings);
    }

    [Theory]
    [InlineData("p.lp", $"min\n {Joined}\nst\n {Apart} >= 1\nend")]
    [InlineData("p.mps", $"ROWS\n N c\nCOLUMNS\n {Joined} c 1\n {Apart} c 1\nENDATA")]
    [InlineData("p.mps", $"ROWS\n N c\nCOLUMNS\n {Joined} c 1\nBOUNDS\n UP b {Apart} 1\nENDATA")]
    [InlineData("p.json", $$"""{"agents": [{"variables": [{"name": "{{Joined}}"}, {"name": "{{Apart}}"}]}]}""")]
    [InlineData("p.json", $$"""{"agents": [{"variables": [{"name": "{{Joined}}"}], "minimize": "{{Apart}}"}]}""")]
    public void A_variable_stored_in_two_ways_is_refused_with_both_spelled_out(string name, string text) =>
        AssertRefused(name, text, @"'h\u00f6he' and 'ho\u0308he' both look like");

    private static string Sharing(string one, string other) => $$"""
        {"agents": [
          {"variables": [{"name": "{{one}}"}], "shared": ["{{one}}"]},
          {"variables": [{"name": "{{other}}"}], "shared": ["{{other}}"]}]}
        """;
}
