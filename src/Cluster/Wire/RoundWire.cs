using Parley.Cluster.Seam;
using Parley.Methods;
using Parley.Modeling;

namespace Parley.Cluster.Wire;

/// <summary>What hosts report of a round and of the end of a step, to and from messages.</summary>
internal static class RoundWire
{
    public static V1.Residuals ToMessage(Residuals residuals) =>
        new() { Primal = residuals.Primal, Dual = residuals.Dual, Gap = residuals.Gap };

    /// <summary>Unspecified while the method runs.</summary>
    public static V1.Status StatusOf(Verdict verdict) => verdict switch
    {
        Verdict.Optimal or Verdict.LocallyOptimal => V1.Status.Optimal,
        Verdict.Infeasible => V1.Status.Infeasible,
        Verdict.Unbounded => V1.Status.Unbounded,
        Verdict.LocallyInfeasible => V1.Status.LocallyInfeasible,
        Verdict.Stalled => V1.Status.Stalled,
        _ => V1.Status.Unspecified,
    };

    public static V1.LocalStepResponse ToMessage(RoundReport report) => new()
    {
        Verdict = (V1.Verdict)(report.Progress.Verdict + 1),
        Iterations = report.Progress.Iterations,
        InnerIterations = report.Progress.InnerIterations,
        Cost = report.Progress.Cost,
        Residuals = ToMessage(report.Progress.Residuals),
        StepLength = report.Progress.Step,
        Clock = report.Clock,
        Messages = report.Messages,
        Bytes = report.Bytes,
        IsLeaving = report.IsLeaving,
        HasGoneOn = report.HasGoneOn,
        Agents = { report.Conclusions.Select(ToMessage) },
    };

    public static RoundReport ReportOf(V1.LocalStepResponse message)
    {
        var verdict = (Verdict)(message.Verdict - 1);
        var residuals = ResidualsOf(message.Residuals);
        var progress = new Progress(
            verdict, message.Iterations, message.InnerIterations, message.Cost, residuals, message.StepLength);
        return new RoundReport(progress, message.Clock, message.Messages, message.Bytes)
        {
            IsLeaving = message.IsLeaving,
            HasGoneOn = message.HasGoneOn,
            Conclusions = [.. message.Agents.Select(ConclusionOf)],
        };
    }

    public static V1.AgentOutcome ToMessage(Conclusion conclusion) => new()
    {
        Point = AssignmentWire.ToMessage(conclusion.Outcome.Point),
        Residuals = ToMessage(conclusion.Outcome.Residuals),
        Cost = conclusion.Outcome.Cost,
        Certificate = AssignmentWire.ToMessage(conclusion.Outcome.Certificate),
        Warnings = { conclusion.Outcome.Warnings },
        Messages = conclusion.Messages,
        Bytes = conclusion.Bytes,
    };

    public static Conclusion ConclusionOf(V1.AgentOutcome message)
    {
        var outcome = new AgentOutcome(
            Point: AssignmentWire.PointOf(message.Point) ?? new AgentPoint([], [], []),
            Cost: message.Cost,
            Residuals: ResidualsOf(message.Residuals),
            Certificate: AssignmentWire.PointOf(message.Certificate),
            Warnings: [.. message.Warnings]);
        return new Conclusion(outcome, message.Messages, message.Bytes);
    }

    private static Residuals ResidualsOf(V1.Residuals? message) => message is null
        ? new Residuals(double.NaN, double.NaN, double.NaN)
        : new Residuals(message.Primal, message.Dual, message.Gap);
}
