using Parley.Methods.InteriorPoint;

namespace Parley.Methods.Algorithms.IpmTree;

/// <summary>
/// The primal-dual interior-point method whose Newton systems are solved exactly on the tree. Linear and convex quadratic
/// programs take predictor-corrector steps; everything else takes the steps of a filter line search.
/// </summary>
internal sealed class IpmTreeProgram(AgentContext context, AgentModel model, SolveSettings settings, AgentPoint? warmStart)
    : MethodProgram(context, model, warmStart)
{
    private const string Diverged = "the iterates diverge: the variables grew beyond 1e20, and the problem may be unbounded";
    private const string NotCovered =
        "ipm-tree's paper covers only convex problems, and this one is not proved convex; the filter line search was used";

    public static MethodEntry Entry => new(
        MethodKind.IpmTree,
        "ipm-tree",
        IterationLimit: 3000,
        PreferredAgents: 1,
        Objection: _ => null,
        Create: (context, model, settings, start) => settings.IsPublished
            ? new IpmTreeProgram(context, model, settings, start)
            : PresolvedProgram.Of(
                context.Plan, model, start, (reduced, point) => new IpmTreeProgram(context, reduced, settings, point)));

    protected override async ValueTask<(LocalProblem Scaled, IMethod Method)> ChooseAsync(
        PreparedProblem prepared, CancellationToken cancellation)
    {
        var traits = prepared.Problem.Traits;
        var (isConvex, scaled) = await (settings.IsPublished
            ? ProveAndScaleAsync(prepared, cancellation)
            : Context.WhileAnalysingAsync(prepared.Problem, () => ProveAndScaleAsync(prepared, cancellation)));
        if (!isConvex || !(traits.IsQuadratic || settings.IsPublished))
            return (scaled, new NonlinearMethod(Context, scaled, settings.Tolerance, isConvex));

        var weights = settings.IsPublished ? null : prepared.Model.Weights;
        scaled = PathWeights.Balance(scaled, weights);

        // A linear program's optimum can jump to another vertex on the smallest change, so it never counts on its active set.
        IStepRule rule = settings.IsPublished
            ? MessagePassingSteps.For(new InteriorState(Context, scaled, settings.Tolerance), settings)
            : new PredictorCorrector(
                Context, scaled, settings.Tolerance)
            { MayKeepActiveSet = !traits.IsLinear, Weights = weights };
        return (scaled, new ConvexMethod(rule, maySearch: traits.IsQuadratic));
    }

    protected override string[] WarningsOf(IMethod method) => method is NonlinearMethod nonlinear
        ? Array.FindAll([nonlinear.HasDiverged ? Diverged : "", settings.IsPublished ? NotCovered : ""], text => text != "")
        : [];

    /// <summary>Several agents scale while they prove, and scale again if a quadratic program proves nonconvex.</summary>
    private async ValueTask<(bool IsConvex, LocalProblem Scaled)> ProveAndScaleAsync(
        PreparedProblem prepared, CancellationToken cancellation)
    {
        var (isConvex, scaled) = await Context.Tree.TogetherAsync(
            () => IsProvedConvexAsync(prepared, cancellation),
            async () => prepared.IsConvex == false ? null : await prepared.ScaleAsync(Context, cancellation),
            cancellation);
        return scaled is not null && prepared.IsConvex != false
            ? (isConvex, scaled)
            : (isConvex, await DefinedStart.ScaleAsync(Context, prepared, cancellation));
    }
}
