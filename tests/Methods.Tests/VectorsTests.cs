namespace Parley.Methods.Tests;

public sealed class VectorsTests
{
    [Fact]
    public void Vector_loops_agree_with_plain_ones_at_every_length()
    {
        var random = new Random(1);
        for (var length = 0; length < 40; length++)
        {
            double[] Draw(double least) => [.. Enumerable.Range(0, length).Select(_ => least + random.NextDouble())];
            var (values, changes, sums, products) = (Draw(0.1), Draw(-0.5), new double[length], new double[length]);
            Vectors.SetSum(sums, values, 0.3, changes);
            Vectors.SetProduct(products, -3, values, changes);

            Assert.Equal(values.Zip(changes, (value, change) => value + (0.3 * change)), sums);
            Assert.Equal(values.Zip(changes, (value, change) => -3 * value * change), products);
            Assert.Equal(values.Zip(changes, (value, change) => value * change).Sum(), Vectors.Dot(values, changes), 1e-13);
            Assert.Equal(changes.Select(Math.Abs).DefaultIfEmpty().Max(), Vectors.LargestMagnitude(changes));
            var steps = values.Zip(changes, (value, change) => change < 0 ? -value / change : double.PositiveInfinity);
            Assert.Equal(1 / steps.DefaultIfEmpty(double.PositiveInfinity).Min(), 1 / Vectors.LongestStep(values, changes),
                1e-14);

            double[] origin = Draw(-0.5), weights = [1, 0, -0.6, 2.2], longest = new double[4];
            Vectors.LongestSteps(values, origin, changes, weights, longest);
            foreach (var (weight, step) in weights.Zip(longest))
            {
                Vectors.SetSum(sums, origin, weight, changes);
                Assert.Equal(1 / Vectors.LongestStep(values, sums), 1 / step, 1e-13);
            }

            Vectors.SetInverse(sums, values);
            Assert.Equal(values.Select(value => 1 / value), sums);
            Vectors.AddConstant(sums, 3);
            Assert.Equal(values.Select(value => (1 / value) + 3), sums);
        }
    }

    [Fact]
    public void A_NaN_anywhere_is_the_largest_magnitude()
    {
        for (var place = 0; place < 19; place++)
        {
            var values = Vectors.Filled(19, 1);
            values[place] = double.NaN;
            Assert.Equal(double.NaN, Vectors.LargestMagnitude(values));
        }
    }
}
