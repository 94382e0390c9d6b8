using Parley.Methods.InteriorPoint;
using Parley.Methods.Termination;
using Parley.Methods.Tests.Support;

namespace Parley.Methods.Tests.IpmTree;

public class CentringTests
{
    /// <summary>The gap is a tenth of the tolerance, and the predictor would remove all of it.</summary>
    [Theory]
    [InlineData(0, 0, 0.1)]
    [InlineData(2e-8, 0, 0.01)]
    [InlineData(0, 1e-7, 0.002)]
    [InlineData(1e-5, 0, 0.001)]
    [InlineData(1, 0, 0.1)]
    public void A_gap_within_the_tolerance_still_falls_with_the_residuals(double primal, double dual, double centring)
    {
        const double Gap = 1e-9;
        var model = new TestProblem().Agent("a", "x:0", "x").Compile();
        var predictor = new StepProfile(Gap, -Gap, 0, 0, BoundCount: 1, new StepLengths(1, 1));

        var step = new TestNetwork(model).Run(async context => AffineStep.Of(
            predictor,
            new InteriorState(context, await TestNetwork.PrepareAsync(context, model), tolerance: 1e-8)
            {
                Optimality = new Optimality { Residuals = new(primal, dual, Gap), GapScale = 1 },
            }))[0];

        Assert.Equal(centring, step.Centring, 1e-12);
    }
}
