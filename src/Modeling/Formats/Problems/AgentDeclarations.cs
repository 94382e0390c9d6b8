using Parley.Modeling.Text;
using Parley.V1;

namespace Parley.Modeling.Formats.Problems;

/// <summary>Everything that an agent names, checked. What its model file holds comes first in each list.</summary>
internal sealed class AgentDeclarations
{
    private readonly AgentSource _source;

    public AgentDeclarations(AgentSource source)
    {
        _source = source;
        var message = source.Message;
        Names = new NameTable(message.Variables.Count + message.Parameters.Count);
        Variables = SharedVariables.Mark(source, DeclareVariables(), Names);
        Parameters = DeclareParameters();
        for (var k = 0; k < message.Definitions.Count; k++)
            Declare(message.Definitions[k].Name, "definitions", k);
        RowNames = NameRows();
        Contributions = message.Contributions.Count == 0 && message.Sparse is null
            ? []
            : [.. message.Contributions.Keys.Union(message.Sparse?.Contributions.Keys ?? [])];
    }

    /// <summary>The variables, then the parameters, then the definitions.</summary>
    public NameTable Names { get; }

    public VariableTable Variables { get; }

    /// <summary>The parameters' values as written.</summary>
    public double[] Parameters { get; }

    public string[] RowNames { get; }

    public string[] Contributions { get; }

    public string ParameterName(int parameter) => Names[Variables.Count + parameter];

    /// <summary>The parameter's place in <see cref="Parameters"/>, or −1.</summary>
    public int IndexOfParameter(ReadOnlySpan<char> name) =>
        Names.IndexOf(name) - Variables.Count is >= 0 and var index && index < Parameters.Length ? index : -1;

    private VariableTable DeclareVariables()
    {
        var written = _source.Message.Variables;
        var basis = _source.Basis?.Variables;
        foreach (var name in basis?.Names ?? []) Names.TryAdd(name);
        var inherited = Names.Count;
        for (var k = 0; k < written.Count; k++)
        {
            if (inherited == 0 || (uint)Names.IndexOf(written[k].Name) >= inherited)
                Declare(written[k].Name, "variables", k);
        }

        var table = VariableTable.Blank(Names.ToArray());
        if (LookAlikes.FindPair(table.Names) is var (one, other))
            throw _source.Fault($"the variables {LookAlikes.Complaint(one, other)}", "variables");

        for (var index = 0; index < table.Count; index++)
        {
            table.Lower[index] = index < inherited ? basis!.Lower[index] : double.NegativeInfinity;
            table.Upper[index] = index < inherited ? basis!.Upper[index] : double.PositiveInfinity;
            table.Start[index] = index < inherited ? basis!.Start[index] : 0;
        }
        for (var k = 0; k < written.Count; k++)
            Describe(table, inherited == 0 ? k : Names.IndexOf(written[k].Name), written[k], k);
        return table;
    }

    private void Describe(VariableTable table, int index, Variable variable, int place)
    {
        if (variable.HasLower) table.Lower[index] = Bounds.Widen(variable.Lower);
        if (variable.HasUpper) table.Upper[index] = Bounds.Widen(variable.Upper);
        if (variable.Start != 0) table.Start[index] = variable.Start;

        var fault = double.IsFinite(variable.Start)
            ? Bounds.Fault(table.Lower[index], table.Upper[index])
            : "has no finite start";
        if (fault is not null)
            throw _source.Fault($"the variable {Quote.Of(variable.Name)} {fault}", "variables", place);
    }

    private double[] DeclareParameters()
    {
        if (_source.Message.Parameters.Count == 0) return [];

        var values = new double[_source.Message.Parameters.Count];
        foreach (var (name, value) in _source.Message.Parameters)
        {
            values[Names.Count - Variables.Count] = value;
            Declare(name, "parameters", name);
        }
        return values;
    }

    private void Declare<TPlace>(string name, string field, TPlace place)
        where TPlace : notnull
    {
        if (name.Length == 0) throw _source.Fault($"one of its {field} has no name", field, place);
        if (!Names.TryAdd(name))
            throw _source.Fault($"the name {Quote.Of(name)} is declared twice", field, place);
    }

    private string[] NameRows()
    {
        var written = _source.Message.Constraints;
        var inherited = _source.Basis?.Rows.Names ?? [];
        var names = new string[inherited.Length + written.Count];
        var taken = new HashSet<string>(names.Length);
        taken.UnionWith(inherited);
        inherited.CopyTo(names, 0);
        for (var k = 0; k < written.Count; k++)
        {
            var name = written[k].Name;
            names[inherited.Length + k] = name;
            if (name.Length > 0 && !taken.Add(name))
                throw _source.Fault($"two constraints are named {Quote.Of(name)}", "constraints", k);
        }
        for (var row = inherited.Length; row < names.Length; row++)
        {
            if (names[row].Length == 0) names[row] = FreshName.Of("row", row, taken);
        }
        return names;
    }
}
