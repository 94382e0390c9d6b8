using Parley.Numerics.Dense;
using Parley.Numerics.Kernels;
using Parley.Numerics.Sparse;

namespace Parley.Numerics.Tests;

public class ThreadTests
{
    [Theory]
    [InlineData(0.0)]
    [InlineData(0.01)]
    public void Any_number_of_threads_gives_the_same_bits(double threshold)
    {
        var random = new Random(1);
        var lower = TestMatrices.Grid(18, 18, 18);
        var symbolic = SymbolicLdl.Analyse(lower, TestMatrices.Choose(random, lower.LineCount, 30));
        var values = lower.Indices.Select(_ => random.Signed()).ToArray();
        foreach (var diagonal in lower.Starts[..^1]) values[diagonal] = threshold == 0 ? 7 : random.Next(4) * random.Signed();
        var rule = new PivotRule(threshold, 1e-14, 1);

        var alone = Results(symbolic, values, rule, threads: 1);

        Assert.Contains(symbolic.Segments, segment => segment.Copied.Length > 0);
        Assert.True(symbolic.Tree.LargestFront >= ParallelAssembly.LeastSize);
        Assert.All(alone, value => Assert.True(double.IsFinite(value)));
        Assert.Equal(alone, Results(symbolic, values, rule, threads: 2));
        Assert.Equal(alone, Results(symbolic, values, rule, threads: 7));
    }

    [Fact]
    public void A_shared_update_has_the_bits_of_a_single_one()
    {
        var (random, alone, shared) = (new Random(2), new Front(), new Front());
        alone.Reset(411, 20);
        shared.Reset(411, 20);
        for (var k = 0; k < 411 * alone.Stride; k++) alone.Values[k] = shared.Values[k] = random.Signed();
        double[] diagonal = [.. Enumerable.Range(0, 20).Select(_ => random.Signed())], coupling = new double[20];
        var shape = new UpdateShape(411, alone.Stride, 3, 20, 21, 411);

        KernelSet.Widest.Update(alone.Values, shape, diagonal, coupling);
        new ParallelUpdate(KernelSet.Widest).Run(shared, shape, diagonal, coupling, threads: 3);

        Assert.All(Enumerable.Range(0, 411),
            k => Assert.True(alone.From(k)[..(411 - k)].SequenceEqual(shared.From(k)[..(411 - k)])));
    }

    [Fact]
    public void A_parallel_for_runs_every_task_once_in_every_run()
    {
        var counts = new int[50];
        var loop = new ParallelFor(task => Interlocked.Increment(ref counts[task]));

        for (var run = 0; run < 2000; run++) loop.Run(counts.Length, threads: 3);

        Assert.All(counts, count => Assert.Equal(2000, count));
    }

    [Fact]
    public void A_task_that_fails_fails_its_run_and_no_other()
    {
        var loop = new ParallelFor(task => ArgumentOutOfRangeException.ThrowIfEqual(task, 30));

        Assert.Throws<ArgumentOutOfRangeException>(() => loop.Run(50, threads: 3));
        Assert.Null(Record.Exception(() => loop.Run(30, threads: 3)));
    }

    private static double[] Results(SymbolicLdl symbolic, double[] values, PivotRule rule, int threads)
    {
        var ldl = new SparseLdl(symbolic, threads);
        var result = PartialFactorisation.Of(ldl, ldl.Factor(values, [.. Enumerable.Repeat((sbyte)1, symbolic.Size)], rule));
        return [result.Inertia.Negative, .. result.Remainder.Enumerate(), .. result.Solve(values[..symbolic.Size])];
    }
}
