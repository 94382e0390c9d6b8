using Parley.Methods.Communication;
using Parley.Methods.InteriorPoint;
using Parley.Methods.Kkt;
using Parley.Methods.Tests.Support;

namespace Parley.Methods.Tests.TreeSolving;

public class RegularisationTests
{
    [Fact]
    public void The_search_stops_at_the_first_level_that_is_good_enough() =>
        Assert.Equal([1e-9, 1e-11, 1e-13], ShiftsTried(new Regularisation(), 1e4, 50, 2));

    [Fact]
    public void Levels_that_do_harm_are_left_and_not_tried_again_until_they_could_help()
    {
        var regularisation = new Regularisation();

        Assert.Equal([1e-9, 1e-11, 1e-13, 1e-15, 1e-17, 1e-13], ShiftsTried(regularisation, 1e3, 1e7, 100, 1e8, 1e9, 100));
        Assert.Equal([1e-13], ShiftsTried(regularisation, 500));
        Assert.Equal([1e-13, 1e-15], ShiftsTried(regularisation, 1e10, 1));
    }

    [Fact]
    public void Where_the_smallest_shifts_give_no_digit_the_largest_is_tried_again()
    {
        var regularisation = new Regularisation();
        ShiftsTried(regularisation, 1e4, 1e3, 100, 10, 1);

        Assert.Equal([1e-17, 1e-9, 1e-11], ShiftsTried(regularisation, 1e30, 50, 2));
        Assert.Equal([1e-11, 1e-13, 1e-15, 1e-17, 1e-11], ShiftsTried(regularisation, 100, 1e8, 1e8, 1e8, 100));
        Assert.Equal([1e-11, 1e-9], ShiftsTried(regularisation, 1e5, 1));
    }

    [Theory]
    [InlineData(1e-10, 1e-9)]
    [InlineData(1e-6, 1e-11)]
    public void A_step_that_collapses_restores_a_shift_that_explained_its_error(double firstNormwise, double shift)
    {
        var regularisation = new Regularisation();
        var search = regularisation.Start(tolerableExcess: 3);

        Assert.True(search.TryAnother(excess: 50, firstNormwise, step: 0.3));
        search.TryAnother(excess: 0.5, normwise: 1e-18, step: 1e-4);

        Assert.Equal(shift, regularisation.Shift);
    }

    /// <summary>The sun's share at dusk is sin π, so the row and the bound leave the power 1e-12 of room between them.</summary>
    [Fact]
    public void A_row_that_leaves_almost_no_room_keeps_its_pivot()
    {
        var model = new TestProblem().Agent("a", "power:0 capacity:0", "capacity", "dusk: power <= 1e-15*capacity").Compile();
        var solution = new TestNetwork(model).Run(async context =>
        {
            var state = new InteriorState(context, await TestNetwork.PrepareAsync(context, model), 1e-8);
            var newton = new TreeNewtonSystem(state, pairPivots: false);
            state.Evaluation.Update(state.Point);
            newton.Load();
            new[] { 1e24, 1, -1e-24 }.CopyTo(newton.Matrix.Diagonal, 0);
            state.Test.ResidualScales.AsSpan().Fill(1);
            await newton.Solver.FactorAsync(default);
            await newton.Solver.SolveAsync([0, 0, 1], new Accuracy(1e-9, double.MaxValue), () => default(Sum), default);
            return newton.Solver.Solution;
        })[0];

        Assert.Equal(1, -solution[2] * (1e-24 + 1e-24 + 1e-30), 1e-9);
    }

    private static List<double> ShiftsTried(Regularisation regularisation, params double[] excesses)
    {
        List<double> shifts = [regularisation.Shift];
        for (var search = regularisation.Start(tolerableExcess: 3); search.TryAnother(excesses[shifts.Count - 1]);)
            shifts.Add(regularisation.Shift);
        return shifts;
    }
}
