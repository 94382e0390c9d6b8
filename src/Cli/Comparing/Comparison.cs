using System.Text.Json;
using Parley.Cli.Display;
using Parley.Cli.Output;
using Parley.Cluster.Results;

namespace Parley.Cli.Comparing;

/// <summary>One solve, with every iteration that it reported.</summary>
internal sealed record Run(V1.Result Result, List<V1.Progress> History);

/// <summary>What each method made of one problem.</summary>
internal sealed class Comparison
{
    public List<Run> Runs { get; } = [];

    /// <summary>The methods that do not apply, and why.</summary>
    public OrderedDictionary<string, string> Refusals { get; } = [];

    public TextTable Table()
    {
        var table = new TextTable(2, "method", "status", "objective", "agents", "iter", "inner", "hops", "bytes", "time");
        foreach (var (result, _) in Runs)
        {
            var traffic = result.Communication;
            table.Add(result.Method, Figures.Status(result),
                Answer.HasObjective(result) ? Figures.Objective(result.Objective) : "",
                Figures.Count(traffic.Agents), Figures.Count(result.Iterations), Figures.Count(result.InnerIterations),
                Figures.Count(traffic.Hops), Figures.Bytes(traffic.Bytes), Figures.Seconds(result.Seconds.Solve));
        }
        return table;
    }

    public TextTable RefusalTable()
    {
        var table = new TextTable(2, "method", "why it does not apply");
        foreach (var (method, reason) in Refusals) table.Add(method, reason);
        return table;
    }

    public void WriteJson(Stream stream)
    {
        using var json = new Utf8JsonWriter(stream, new JsonWriterOptions { Indented = true });
        json.WriteStartObject();
        json.WriteStartArray("results");
        foreach (var run in Runs)
        {
            using var result = new MemoryStream();
            ResultJson.Write(run.Result, result);
            json.WriteRawValue(result.ToArray(), skipInputValidation: true);
        }
        json.WriteEndArray();
        json.WriteStartObject("notApplicable");
        foreach (var (method, reason) in Refusals) json.WriteString(method, reason);
        json.WriteEndObject();
        json.WriteEndObject();
    }

    public void WriteCsv(Stream stream)
    {
        using var csv = new CsvWriter(stream, "method,status,message,objective,agents,iterations,inner,hops,bytes,seconds");
        foreach (var (result, _) in Runs)
        {
            var traffic = result.Communication;
            csv.Line([result.Method, Figures.Status(result), result.Message],
                Answer.HasObjective(result) ? result.Objective : double.NaN,
                traffic.Agents, result.Iterations, result.InnerIterations, traffic.Hops, traffic.Bytes, result.Seconds.Solve);
        }
        foreach (var (method, reason) in Refusals)
            csv.Line([method, "not applicable", reason], [.. Enumerable.Repeat(double.NaN, 7)]);
    }
}
