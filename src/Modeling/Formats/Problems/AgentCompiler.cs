using Parley.Modeling.Text;

namespace Parley.Modeling.Formats.Problems;

/// <summary>Compiles one agent of a problem, and later compiles again just what new parameter values change.</summary>
internal sealed class AgentCompiler
{
    /// <summary>Function f uses the parameters in <see cref="_usedParameters"/> from entry f up to entry f + 1.</summary>
    private int[] _useStarts = [];
    private int[] _usedParameters = [];

    public AgentCompiler(AgentSource source)
    {
        Source = source;
        Declarations = new AgentDeclarations(source);
        Sparse = source.Message.Sparse is null ? null : new SparseArrays(source);
        Sense = FindSense();
    }

    public AgentSource Source { get; }

    public AgentDeclarations Declarations { get; }

    public SparseArrays? Sparse { get; }

    /// <summary>Null where the agent has no cost, and so fits either sense.</summary>
    public ObjectiveSense? Sense { get; }

    public int CostIndex => Declarations.RowNames.Length + Declarations.Contributions.Length;

    /// <summary>Whether no two functions share a node, so that each can be compiled alone.</summary>
    public bool HasSeparateFunctions => Source.ModelFile is null && Source.Message.Definitions.Count == 0;

    public AgentModel Compile(double[] parameters, FunctionSetBuilder builder)
    {
        var rows = RowTable.Blank(Declarations.RowNames);
        var reader = new FunctionReader(this, parameters, builder);
        var useStarts = new int[CostIndex + 2];
        for (var function = 0; function <= CostIndex; function++)
        {
            reader.Read(function, rows);
            useStarts[function + 1] = reader.Scope.UsedParameters.Count;
        }
        (_useStarts, _usedParameters) = (useStarts, reader.Scope.UsedParameters.ToArray());
        return new AgentModel(
            Source.Name, Declarations.Variables, rows, Declarations.Contributions, builder.Build(Declarations.Variables.Count));
    }

    /// <summary>Gives the model for new parameter values. It shares every array of structure with the current one.</summary>
    public AgentModel Recompile(AgentModel current, double[] currentParameters, double[] parameters, FunctionSetBuilder builder)
    {
        if (!HasSeparateFunctions) return Compile(parameters, builder);

        var rows = current.Rows with { Lower = [.. current.Rows.Lower], Upper = [.. current.Rows.Upper] };
        var reader = new FunctionReader(this, parameters, builder);
        var changed = new GrowingArray<int>();
        for (var function = 0; function <= CostIndex; function++)
        {
            if (!UsesChanged(function, currentParameters, parameters)) continue;
            reader.Read(function, rows);
            changed.Add(function);
        }
        var fresh = builder.Build(current.Variables.Count);
        return current with { Rows = rows, Functions = FunctionPatch.Apply(current.Functions, changed.Span, fresh) };
    }

    private bool UsesChanged(int function, double[] before, double[] after)
    {
        for (var use = _useStarts[function]; use < _useStarts[function + 1]; use++)
        {
            if (before[_usedParameters[use]] != after[_usedParameters[use]]) return true;
        }
        return false;
    }

    private ObjectiveSense? FindSense()
    {
        var message = Source.Message;
        ObjectiveSense? written = message.HasMaximize ? ObjectiveSense.Maximize
            : message.HasMinimize ? ObjectiveSense.Minimize
            : null;
        if (message.Sparse is { LinearCost.Count: > 0 } or { QuadraticCost: not null }) return written ?? ObjectiveSense.Minimize;
        if (Source.Basis is not { } basis || IsZero(basis.Functions, basis.CostIndex)) return written;

        var inherited = Source.ModelFile!.Sense;
        return written is null || written == inherited
            ? inherited
            : throw Source.Fault($"its model {Quote.Of(message.Model)} and its own objective differ in sense", "model");
    }

    private static bool IsZero(FunctionSet functions, int last) =>
        functions.Constants[last] == 0
        && !functions.LinearValues.AsSpan(functions.LinearPattern.Starts[last]).ContainsAnyExcept(0)
        && functions.Products.Starts[last] == functions.Products.Starts[last + 1]
        && functions.Terms.Starts[last] == functions.Terms.Starts[last + 1];
}
