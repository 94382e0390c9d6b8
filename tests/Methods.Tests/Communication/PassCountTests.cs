using Parley.Methods.InteriorPoint;
using Parley.Methods.Tests.Support;

namespace Parley.Methods.Tests.Communication;

/// <summary>On a star a pass is two hops.</summary>
public sealed class PassCountTests
{
    [Theory]
    [InlineData("(x - 3)^2 + y", 5)]
    [InlineData("exp(x) + x*y - 4*x", 7)]
    public void An_iteration_takes_three_passes_after_a_short_set_up(string cost, int setUpPasses)
    {
        var solve = new TestSolve(Chain(cost).Compile());
        var hops = new List<long>();
        while (solve.Step().Verdict == Verdict.Running) hops.Add(solve.Network.Hops);

        Assert.True(solve.Last.Verdict is Verdict.Optimal or Verdict.LocallyOptimal);
        Assert.InRange(hops[0], 0, 2 * (setUpPasses + 3));
        Assert.All(hops.Take(4).Zip(hops.Skip(1)), pair => Assert.Equal(2 * 3, pair.Second - pair.First));
    }

    [Fact]
    public void Bounds_that_cross_only_between_two_leaves_are_known_to_all_after_one_pass()
    {
        var solve = new TestProblem()
            .Agent("a", "u v w", "u^2 + v^2 + w^2")
            .Agent("b", "u x:2:3", "u + x")
            .Agent("c", "v x:0:1", "v + x")
            .Agent("d", "w", "w")
            .Solve();

        Assert.Equal((Verdict.Infeasible, 2), (solve.Last.Verdict, solve.Network.Hops));
    }

    [Fact]
    public void A_forecast_gives_the_squared_products_at_steps_that_it_was_not_told()
    {
        var random = new Random(3);
        double[] Draw() => [random.NextDouble(), random.NextDouble() - 0.5, random.NextDouble(), random.NextDouble() - 0.5];
        double[][] bounds = [.. Enumerable.Range(0, 20).Select(_ => Draw())];
        var halves = new WeightForecast[2];
        foreach (var (index, bound) in bounds.Index()) halves[index % 2].AddBound(bound[0], bound[1], bound[2], bound[3]);

        var expected = bounds.Sum(bound => Math.Pow((bound[0] + (0.7 * bound[1])) * (bound[2] + (0.4 * bound[3])), 2));

        Assert.Equal(expected, halves[0].Combine(halves[1]).SquaredProducts(new(0.7, 0.4)), 1e-12);
    }

    private static TestProblem Chain(string cost) => new TestProblem()
        .Agent("a", "x:0:9 y:0:5", cost, "sum: x + 2*y >= 4", "gap: x - y <= 1")
        .Agent("b", "y z:0:4", "(z - 5)^2 + y^2", "cap: y + z <= 5")
        .Agent("c", "z w:0:2", "(w - 1)^2 + z", "floor: w + z >= 3");
}
