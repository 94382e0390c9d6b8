using Parley.Methods.Admm;
using Parley.Methods.BarrierAdmm;
using Parley.Methods.Consensus.Newton;
using Parley.Methods.IpmAdmm;
using Parley.Methods.IpmAdmmInexact;
using Parley.Methods.NewtonAdmm;
using Parley.Methods.Problems;

namespace Parley.Methods.Consensus;

/// <summary>The catalog's entries for the methods in which vectors pass only between neighbours.</summary>
internal static class AdmmFamily
{
    /// <summary>With one agent there would be no consensus to find, and each further one slows it.</summary>
    private const int PreferredAgents = 4;
    private const int MostNewtonIterations = 500, MostAdmmRounds = 10000;

    public static MethodEntry IpmAdmm => NewtonType(
        MethodKind.IpmAdmm,
        new Demands("ipm-admm"),
        state => IsPublished(state) ? new PublishedExactSteps(state) : new ExactSteps(state));

    public static MethodEntry IpmAdmmInexact => NewtonType(
        MethodKind.IpmAdmmInexact,
        new Demands("ipm-admm-inexact"),
        state => IsPublished(state) ? new PublishedInexactSteps(state) : new InexactSteps(state));

    public static MethodEntry NewtonAdmm =>
        NewtonType(MethodKind.NewtonAdmm, new Demands("newton-admm", TakesInequalities: false), state => new NewtonSteps(state));

    public static MethodEntry BarrierAdmm =>
        NewtonType(MethodKind.BarrierAdmm, new Demands("barrier-admm"), state => new BarrierSteps(state));

    public static MethodEntry Admm => Entry(
        MethodKind.Admm,
        new Demands("admm"),
        MostAdmmRounds,
        (context, problem, settings) => new AdmmMethod(context, problem, settings));

    private static bool IsPublished(NewtonState state) => state.Settings.Variant == MethodVariant.Published;

    private static MethodEntry NewtonType(MethodKind kind, Demands demands, Func<NewtonState, IStepRule> createRule) =>
        Entry(kind, demands, MostNewtonIterations, (context, problem, settings) =>
        {
            var state = new NewtonState(context, problem, settings);
            return new NewtonLoop(state, createRule(state));
        });

    private static MethodEntry Entry(
        MethodKind kind, Demands demands, int limit, Func<AgentContext, LocalProblem, SolveSettings, IMethod> create) =>
        new(kind, demands.Method, limit, PreferredAgents, demands.Objection, (context, model, settings, start) =>
            new ConsensusProgram(context, model, start, demands, problem => create(context, problem, settings)));
}
