using Parley.Methods.InteriorPoint;
using Parley.Methods.Problem;
using Parley.Methods.Termination;
using Parley.Methods.Tests.Support;

namespace Parley.Methods.Tests.IpmTree;

public sealed class OverflowTests
{
    [Fact]
    public async Task An_infinite_barrier_weight_is_not_lowered_for_ever()
    {
        var (context, problem) = await PrepareAsync();
        var steps = new FilterSteps(new BarrierState(context, problem, 1e-8));
        await NonlinearStart.SetColdAsync(steps, steps.State.Problem.Start, CancellationToken.None);
        await steps.State.MeasureAsync(CancellationToken.None);
        steps.Reset(double.PositiveInfinity, mayAdapt: false);

        var change = await Task.Run(() => steps.Rule.Update(isStuck: false)).WaitAsync(TimeSpan.FromSeconds(30));

        Assert.Equal(BarrierChange.Kept, change);
    }

    /// <summary>The gap is relative to the cost, so an infinite cost makes it 0.</summary>
    [Theory]
    [InlineData(1, true)]
    [InlineData(double.NegativeInfinity, false)]
    public async Task Small_residuals_make_an_optimum_only_at_a_finite_cost(double cost, bool isOptimal)
    {
        var (_, problem) = await PrepareAsync();
        var best = new BestPoint(problem, 1e-8);
        best.Offer(
            new PrimalDualPoint(
            problem), new Optimality(new Residuals(0, 0, 0), cost, 1, 1, Sensitivity: 0, ScaledDual: 0, IsMet: true));
        Assert.Equal(isOptimal, best.IsOptimal);
    }

    /// <summary>A single agent waits for nobody, so this completes at once.</summary>
    private static async Task<(AgentContext Context, LocalProblem Problem)> PrepareAsync()
    {
        var model = new TestProblem().Agent("a", "x:0", "exp(x)").Compile();
        var context = new TestNetwork(model).Contexts[0];
        return (context, await TestNetwork.PrepareAsync(context, model));
    }
}
