namespace Parley.Modeling.Tests.Text;

public class SpellingTests
{
    [Theory]
    [InlineData("slove", "solve")]
    [InlineData("CHECK", "check")]
    [InlineData("orch", "orchestrator")]
    [InlineData("hceck", "check")]
    [InlineData("ochestartor", "orchestrator")]
    [InlineData("sxxxe", null)]
    [InlineData("banana", null)]
    public void The_nearest_word_is_suggested_only_if_it_is_near(string word, string? expected) =>
        Assert.Equal(expected, Spelling.Nearest(word, ["split", "solve", "check", "orchestrator"]));
}
