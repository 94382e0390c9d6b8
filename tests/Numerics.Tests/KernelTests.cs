using MathNet.Numerics.LinearAlgebra;
using Parley.Numerics.Dense;
using Parley.Numerics.Kernels;

namespace Parley.Numerics.Tests;

/// <summary>Every kernel at every width, beside its naive twin. A width that the processor lacks runs in software.</summary>
public class KernelTests
{
    private readonly Random _random = new(1);

    public static TheoryData<int> Widths => [64, 128, 256, 512];

    [Fact]
    public void The_kernels_in_use_have_the_reported_width() =>
        Assert.Equal($"Lanes{VectorWidth.Bits}", KernelSet.Widest.GetType().GenericTypeArguments[0].Name);

    [Theory, MemberData(nameof(Widths))]
    public void Column_kernels_match_plain_loops(int bits)
    {
        var kernels = KernelSet.OfWidth(bits);
        for (var length = 8; length <= 80; length += 8)
        {
            double[] source = Numbers(length), columns = Numbers(5 * 88), weights = Numbers(5), result = new double[length];

            kernels.SubtractColumns(source, columns, 88, weights, result);
            AssertClose(
                source.Select((value, row) => value - weights.Select((weight, k) => weight * columns[k * 88 + row]).Sum()),
                result);
            kernels.Scale(source, 3, result);
            Assert.Equal(source.Select(value => 3 * value), result);
            Assert.Equal(source.Max(Math.Abs), kernels.LargestMagnitude(source));
        }
    }

    [Theory, MemberData(nameof(Widths))]
    public void An_update_subtracts_L_D_Lt_from_its_columns_alone(int bits)
    {
        foreach (var (size, pivots, end) in new[] { (5, 3, 5), (30, 4, 11), (61, 17, 61), (100, 6, 77), (430, 5, 430) })
        {
            var matrix = TestMatrices.Symmetric(_random, size, 1);
            var (diagonal, coupling) = (Numbers(pivots), new double[pivots]);
            var d = Matrix<double>.Build.DenseOfDiagonalArray(diagonal);
            d[1, 2] = d[2, 1] = coupling[1] = 0.5;
            var l = matrix.SubMatrix(0, size, 1, pivots - 1);
            var product = l * d.SubMatrix(1, pivots - 1, 1, pivots - 1) * l.Transpose();
            var front = FrontOf(matrix);

            var shape = new UpdateShape(size, front.Stride, 1, pivots, pivots, end);
            KernelSet.OfWidth(bits).Update(front.Values, shape, diagonal, coupling);

            AssertHolds(matrix - product.MapIndexed((_, column, value) => column >= pivots && column < end ? value : 0), front);
        }
    }

    [Theory, MemberData(nameof(Widths))]
    public void Eager_elimination_matches_the_textbook_and_stops_at_an_unstable_pivot(int bits)
    {
        for (var size = 2; size < 30; size++)
        {
            var matrix = TestMatrices.Dominant(_random, size, 1);
            var unstable = _random.Next(size - 1);
            matrix[_random.Next(unstable + 1, size), unstable] = 1e6;
            var front = FrontOf(matrix);
            var diagonal = new double[size];
            for (var k = 0; k < unstable; k++)
            {
                for (var column = k + 1; column < size; column++)
                {
                    for (var row = column; row < size; row++)
                        matrix[row, column] -= matrix[row, k] * matrix[column, k] / matrix[k, k];
                }

                for (var row = k + 1; row < size; row++) matrix[row, k] /= matrix[k, k];
            }

            var taken = KernelSet.OfWidth(bits)
                .EliminateRightLooking(front.Values, size, front.Stride, new PivotRule(0.1, 0, 1), [], diagonal);

            Assert.Equal(unstable, taken);
            for (var k = 0; k < taken; k++) front.From(k)[0] = diagonal[k];
            AssertHolds(matrix, front);
        }
    }

    [Theory, MemberData(nameof(Widths))]
    public void Contributions_land_on_their_rows_and_pack_again(int bits)
    {
        var kernels = KernelSet.OfWidth(bits);
        foreach (var (size, count) in new[] { (3, 1), (9, 5), (9, 6), (40, 40), (70, 19), (300, 130) })
        {
            var (matrix, child) = (TestMatrices.Symmetric(_random, size, 1), TestMatrices.Symmetric(_random, count, 1));
            int[] rows = [.. TestMatrices.Choose(_random, size, count).Order()];
            double[] column = Numbers(count), slack = [.. Enumerable.Repeat(double.NaN, KernelSet.RowMultiple)];
            var front = FrontOf(matrix);
            foreach (var (i, j, value) in child.EnumerateIndexed()) matrix[rows[i], rows[j]] += value - 3 * column[i] * column[j];
            var packed = new double[Packed.Length(size) + slack.Length];

            double[] triangle = [.. TestMatrices.Pack(child), .. slack];
            var cut = count / 3;
            kernels.ExtendAdd(front.Values, front.Stride, rows, cut, triangle);
            kernels.ExtendAdd(front.Values, front.Stride, rows.AsSpan(cut), count, triangle.AsSpan(Packed.Length(count, cut)));
            kernels.SubtractOuter(front.Values, front.Stride, rows, [.. column, .. slack], 3);
            kernels.Pack(front.Values, size, front.Stride, size, packed);

            AssertClose(TestMatrices.Pack(matrix), packed[..^slack.Length]);
        }
    }

    [Theory, MemberData(nameof(Widths))]
    public void Triangular_solves_undo_a_product(int bits)
    {
        var kernels = KernelSet.OfWidth(bits);
        for (var size = 1; size < 40; size++)
        {
            var pivots = _random.Next(size + 1);
            var stored = Matrix<double>.Build.Dense(
                size, size, (row, column) => row == column ? 2 + _random.Signed() : _random.Signed() / 4);
            var l = stored.MapIndexed((row, column, value) => row == column ? 1 : row > column && column < pivots ? value : 0);
            var d = Matrix<double>.Build.DenseDiagonal(size, size, k => k < pivots ? 1 / stored[k, k] : 1);
            var expected = Vector<double>.Build.Dense(Numbers(size));
            double[] lower = [.. l * expected], upper = [.. d * l.Transpose() * expected];

            kernels.SolveLower(TestMatrices.Pack(stored), pivots, lower);
            kernels.SolveUpper(TestMatrices.Pack(stored), pivots, upper);

            AssertClose(expected, lower);
            AssertClose(expected, upper);
        }
    }

    [Theory, MemberData(nameof(Widths))]
    public void A_pivoted_factorisation_solves_as_MathNet_does(int bits)
    {
        var matrix = TestMatrices.Indefinite(_random, 75, 0.3);
        var solution = Numbers(75);
        var expected = matrix.Solve(Vector<double>.Build.DenseOfArray(solution));
        var factor = new BlockFactor(KernelSet.OfWidth(bits));

        new FrontElimination(KernelSet.OfWidth(bits))
            .Eliminate(FrontOf(matrix), new PivotRule(0.1, 0, 1), [], factor, 1, default);
        factor.Forward(solution);
        factor.Backward(solution);

        Assert.Equal(TestMatrices.InertiaOf(matrix), factor.Inertia);
        AssertClose(expected, solution);
    }

    /// <summary>Above the diagonal stands NaN, which no kernel may let through.</summary>
    private static Front FrontOf(Matrix<double> matrix)
    {
        var front = new Front();
        front.Reset(matrix.RowCount, matrix.RowCount);
        for (var k = 0; k < front.Size; k++) front.Unknowns[k] = k;
        foreach (var (row, column, value) in matrix.EnumerateIndexed())
            front.Values[column * front.Stride + row] = row >= column ? value : double.NaN;
        return front;
    }

    private static void AssertHolds(Matrix<double> expected, Front front) => AssertClose(
        TestMatrices.Pack(expected),
        TestMatrices.Pack(Matrix<double>.Build.Dense(front.Size, front.Size, (i, j) => front.Values[j * front.Stride + i])));

    private static void AssertClose(IEnumerable<double> expected, double[] actual) =>
        Assert.Equal(expected, actual, (one, other) => Math.Abs(one - other) <= 1e-11 * (1 + Math.Abs(one)));

    private double[] Numbers(int count) => [.. Enumerable.Range(0, count).Select(_ => _random.Signed())];
}
