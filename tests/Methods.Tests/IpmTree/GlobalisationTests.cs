using System.Globalization;
using Parley.Methods.InteriorPoint;
using Parley.Methods.Problem;
using Parley.Methods.Tests.Support;

namespace Parley.Methods.Tests.IpmTree;

/// <summary>What keeps the line-search method on course far from an optimum.</summary>
public sealed class GlobalisationTests
{
    /// <summary>The cost is linear and the first multipliers are 0, so only the shift sets the first step's length.</summary>
    [Fact]
    public void A_chain_of_rigid_links_hangs_where_its_forces_balance()
    {
        const int Links = 40;
        const double Span = 24;
        var joints = Enumerable.Range(1, Links - 1).ToArray();
        var free = joints.Select(joint => $"x{joint}:::{(Span * joint / Links).ToString(CultureInfo.InvariantCulture)} y{joint}");
        var rows = Enumerable.Range(1, Links).Select(end => $"l{end}: (x{end} - x{end - 1})^2 + (y{end} - y{end - 1})^2 == 1");
        var variables = $"x0:0:0 y0:0:0 x{Links}:{Span}:{Span} y{Links}:0:0 {string.Join(' ', free)}";
        var solve = new TestProblem().Agent("a", variables, string.Join(" + ", joints.Select(joint => $"30*y{joint}")), [.. rows])
            .Solve();

        // Each link's slope is the weight that it carries over the horizontal tension, which the span sets.
        double[] carried = [.. Enumerable.Range(0, Links).Select(link => link - ((Links - 1) / 2.0))];
        var tension = 0.0;
        for (var step = 64.0; step > 1e-13; step /= 2)
            tension += carried.Sum(load => (tension + step) / double.Hypot(tension + step, load)) < Span ? step : 0;
        Assert.Equal(Verdict.LocallyOptimal, solve.Last.Verdict);
        Assert.Equal(-30 * carried.Sum(load => load * load / double.Hypot(tension, load)), solve.Last.Cost, 1e-3);
        Assert.InRange(solve.Last.Iterations, 1, 200);
    }

    /// <summary>The row's price at the optimum is 2,000, so the first prices leave it stretched.</summary>
    [Fact]
    public void The_penalty_phase_raises_its_price_until_the_rows_hold()
    {
        var model = new TestProblem()
            .Agent("a", "x", "1000*(x - 2)^2", "sum += x")
            .Agent("b", "y", "1000*(y - 2)^2", "sum += y")
            .Coupling("sum", 2, 2).Compile();
        var points = new TestNetwork(model).Run(async context =>
        {
            var steps = new FilterSteps(new BarrierState(context, await TestNetwork.PrepareAsync(context, model), 1e-8));
            await NonlinearStart.SetColdAsync(steps, steps.State.Problem.Start, CancellationToken.None);
            await steps.State.MeasureAsync(CancellationToken.None);
            var phase = new PenaltyPhase(steps);
            await phase.BeginAsync(CancellationToken.None);
            for (var iteration = 0; await phase.StepAsync(CancellationToken.None); iteration++) Assert.InRange(iteration, 0, 100);
            return steps.State.Point;
        });
        Assert.All(points, point => Assert.Equal(1, point.Values[0], 1e-6));
        Assert.All(points, point => Assert.Equal(2000, point.RowMultipliers[0], 1e-2));
    }

    /// <summary>The damping of a one-sided slack is part of the barrier problem, and so no error in its solution.</summary>
    [Fact]
    public void A_solved_barrier_problem_has_no_error_left()
    {
        const double Weight = 1e-3;
        var model = new TestProblem().Agent("a", "x:0::2 y:::1", "exp(x) - 3*x + y^2", "small: y^4 - 0.1*y <= 0.0001").Compile();
        var error = new TestNetwork(model).Run(async context =>
        {
            var prepared = await PreparedProblem.AgreeAsync(context, model.Agents[0], _ => new(false), default);
            var steps = new FilterSteps(new BarrierState(context, await prepared.ScaleAsync(context, default), 1e-8));
            await NonlinearStart.SetColdAsync(steps, steps.State.Problem.Start, default);
            steps.Reset(Weight, mayAdapt: false);
            for (var iteration = 0; iteration < 50; iteration++)
            {
                await steps.State.MeasureAsync(default);
                await steps.DescendAsync(default);
            }

            return steps.State.Norms.BarrierError(Weight);
        })[0];
        Assert.InRange(error, 0, 1e-6 * Weight);
    }

    /// <summary>The row's violation is 1 at its local minimum near 8, and the row has roots only between 0 and 1.</summary>
    [Fact]
    public void A_start_in_a_basin_with_no_feasible_point_gives_way_to_the_origin()
    {
        var solve = new TestProblem()
            .Agent("a", "x:::9", "0", "dip: 1 + (x - 8)^2/56.25 == 2*exp(4*(0.04 - (x - 0.3)^2))").Solve();
        Assert.Equal(Verdict.LocallyOptimal, solve.Last.Verdict);
        var root = solve.Value("a", "x");
        Assert.Equal(1 + (Math.Pow(root - 8, 2) / 56.25), 2 * Math.Exp(4 * (0.04 - Math.Pow(root - 0.3, 2))), 1e-7);
    }

    /// <summary>The two circles are apart, so every attempt is made.</summary>
    [Fact]
    public void Every_attempt_resumes_from_a_checkpoint_with_the_same_bits()
    {
        var model = new TestProblem()
            .Agent("a", "x:::2 y:::1", "y", "left: x^2 + y^2 == 1")
            .Agent("b", "x y", "0", "right: (x - 5)^2 + y^2 == 4").Compile();
        var whole = TestSolve.Of(model);
        Assert.Equal(Verdict.LocallyInfeasible, whole.Last.Verdict);

        var resumed = new TestSolve(model);
        foreach (var expected in whole.History)
        {
            Assert.Equal(expected, resumed.Step());
            var next = new TestSolve(model);
            resumed.ResumeIn(next);
            resumed = next;
        }
    }

    /// <summary>The cost is scaled down by e⁴⁰ at the start, and is then found at x = 0.</summary>
    [Fact]
    public void A_change_of_units_keeps_the_cost_to_report()
    {
        var model = new TestProblem().Agent("a", "x:::40", "exp(x) - 2*x").Compile();
        var cost = new TestNetwork(model).Run(async context =>
        {
            var prepared = await PreparedProblem.AgreeAsync(context, model.Agents[0], _ => new(false), default);
            var units = new RescalingSteps(context, await prepared.ScaleAsync(context, default), 1e-8);
            await units.Steps.MeasureAsync(default);
            Assert.True(await units.TryRescaleAsync(default));
            return units.Steps.State.Optimality.Cost;
        })[0];
        Assert.Equal(1, cost, 1e-12);
    }

    [Fact]
    public void A_coordinate_that_starts_far_from_zero_keeps_its_unit()
    {
        var model = new TestProblem()
            .Agent("a", "x:::5000 y:::5003", "(x - 5001)^2 + (y - 5002)^4", "apart: (x - y)^2 <= 4").Compile();
        var isRescaled = new TestNetwork(model).Run(async context =>
        {
            var prepared = await PreparedProblem.AgreeAsync(context, model.Agents[0], _ => new(false), default);
            var units = new RescalingSteps(context, await prepared.ScaleAsync(context, default), 1e-8);
            await NonlinearStart.SetColdAsync(units.Steps, units.Steps.State.Problem.Start, default);
            await units.Steps.MeasureAsync(default);
            return await units.TryRescaleAsync(default);
        })[0];
        Assert.False(isRescaled);
    }

    /// <summary>The start lies on a line, where the slopes of the smoothness term are rounding error.</summary>
    [Fact]
    public void A_slope_that_has_cancelled_gives_no_size()
    {
        var model = new TestProblem().Agent(
            "a", "rough u:0:1:0.1 v:0:1:0.2 w:0:1:0.30000000000000004 z:0:1:0.4", "rough",
            "sum: rough == (v - u)^2 + (w - v)^2 + (z - w)^2").Compile();
        var (sizes, _) = new TestNetwork(model).Run(async context =>
            await new MagnitudeSurvey(context, await TestNetwork.PrepareAsync(context, model)).RunAsync(default))[0];
        Assert.InRange(sizes.Typical[0], 1e-3, 1);
    }
}
