using Parley.Methods.IpmTree.Convex;
using Parley.Methods.IpmTree.Nonlinear;
using Parley.Methods.Problems;
using Parley.Modeling;

namespace Parley.Methods.IpmTree;

/// <summary>
/// The primal-dual interior-point method whose Newton systems are solved exactly on the tree. Linear and convex quadratic
/// programs take predictor-corrector steps; everything else takes the steps of a filter line search.
/// </summary>
internal sealed class IpmTreeProgram(AgentContext context, AgentModel model, SolveSettings settings, AgentPoint? warmStart)
    : MethodProgram(context, model, warmStart)
{
    public static MethodEntry Entry => new(
        MethodKind.IpmTree,
        "ipm-tree",
        IterationLimit: 3000,
        PreferredAgents: 1,
        Objection: _ => null,
        Create: (context, model, settings, start) => new IpmTreeProgram(context, model, settings, start));

    protected override async ValueTask<(LocalProblem Scaled, IMethod Method)> ChooseAsync(
        PreparedProblem prepared, CancellationToken cancellation)
    {
        var (traits, isConvex) = (prepared.Problem.Traits, await prepared.IsProvedConvexAsync(Context, cancellation));
        if (traits.IsQuadratic && isConvex)
        {
            var equilibrated = await prepared.ScaleAsync(Context, cancellation);

            // A linear program's optimum can jump to another vertex on the smallest change, so it never counts on its active set.
            var isCurved = traits.CostDegree != Degree.Linear;
            return (equilibrated, new ConvexMethod(Context, equilibrated, settings.Tolerance, mayKeepActiveSet: isCurved));
        }

        var scaled = await DefinedStart.ScaleAsync(Context, prepared, cancellation);
        return (scaled, new NonlinearMethod(Context, scaled, settings.Tolerance, isConvex));
    }

    protected override string[] WarningsOf(IMethod method) =>
        method is NonlinearMethod { HasDiverged: true } ? ["the variables grew beyond 1e20; the problem may be unbounded"] : [];
}
