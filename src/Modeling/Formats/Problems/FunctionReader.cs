using Parley.Modeling.Expressions;
using Parley.Modeling.Text;
using Parley.V1;

namespace Parley.Modeling.Formats.Problems;

/// <summary>Reads an agent's functions, any or all of them, into a builder, for one set of parameter values.</summary>
internal sealed class FunctionReader
{
    private const string NoFiniteValue = "has a part with no finite value, such as a division by 0 or the logarithm of 0";

    private readonly AgentCompiler _agent;
    private readonly AgentSource _source;
    private readonly FunctionSetBuilder _builder;
    private readonly ExpressionParser _parser;
    private readonly int[] _basisNodes;

    public FunctionReader(AgentCompiler agent, double[] parameters, FunctionSetBuilder builder)
    {
        (_agent, _source, _builder) = (agent, agent.Source, builder);
        _parser = new ExpressionParser(builder.Expressions);
        Scope = new AgentScope(agent.Declarations.Names, agent.Declarations.Variables.Count, parameters);
        _basisNodes = _source.Basis is { } basis ? builder.Expressions.Import(basis.Functions.Graph) : [];
        for (var k = 0; k < _source.Message.Definitions.Count; k++) Define(k);
    }

    public AgentScope Scope { get; }

    private int InheritedRows => _source.Basis?.Rows.Count ?? 0;

    /// <summary>Adds one function to the builder, and for a row also sets its limits.</summary>
    public void Read(int function, RowTable rows)
    {
        try
        {
            if (function < InheritedRows) AddInheritedRow(function, rows);
            else if (function < rows.Count) AddConstraint(function, rows);
            else if (function < _agent.CostIndex) AddContribution(_agent.Declarations.Contributions[function - rows.Count]);
            else AddCost();
        }
        catch (ExpressionException fault)
        {
            var (label, text, steps) = Describe(function);
            throw _source.Fault(Explain(label, text, fault), steps);
        }

        if (!_builder.EndFunction()) throw Fault(function, NoFiniteValue);
        if (_agent.HasSeparateFunctions) _builder.ForgetExpressions();
    }

    private void Define(int index)
    {
        var definition = _source.Message.Definitions[index];
        try
        {
            Scope.Define(_parser.ParseExpression(definition.Expression, Scope));
        }
        catch (ExpressionException fault)
        {
            var cause = Explain($"the definition {Quote.Of(definition.Name)}", definition.Expression, fault);
            throw _source.Fault(cause, "definitions", index, "expression");
        }
    }

    private void AddInheritedRow(int row, RowTable rows)
    {
        var basis = _source.Basis!;
        _builder.AddFunction(basis.Functions, row, _basisNodes, 1);
        (rows.Lower[row], rows.Upper[row]) = (basis.Rows.Lower[row], basis.Rows.Upper[row]);
    }

    private void AddConstraint(int row, RowTable rows)
    {
        var relation = ReadRelation(_source.Message.Constraints[row - InheritedRows]);
        _builder.Add(relation.Body);
        _agent.Sparse?.AddConstraint(row, _builder);

        var constant = _builder.TakeConstant();
        if (!double.IsFinite(constant)) throw Fault(row, NoFiniteValue);
        rows.Lower[row] = Bounds.Widen(Bounds.Widen(relation.Lower) - constant);
        rows.Upper[row] = Bounds.Widen(Bounds.Widen(relation.Upper) - constant);
        if (Bounds.Fault(rows.Lower[row], rows.Upper[row]) is { } fault) throw Fault(row, fault);
    }

    private Relation ReadRelation(Constraint constraint)
    {
        var isEmpty = constraint.Expression.Length == 0;
        if (!constraint.HasLower && !constraint.HasUpper && !(isEmpty && _agent.Sparse is not null))
            return _parser.ParseRelation(constraint.Expression, Scope);

        return new Relation(
            _parser.ParseExpression(isEmpty && _agent.Sparse is not null ? "0" : constraint.Expression, Scope),
            constraint.HasLower ? constraint.Lower : double.NegativeInfinity,
            constraint.HasUpper ? constraint.Upper : double.PositiveInfinity);
    }

    private void AddContribution(string coupling)
    {
        if (_source.Message.Contributions.TryGetValue(coupling, out var text)) _builder.Add(_parser.ParseExpression(text, Scope));
        _agent.Sparse?.AddContribution(coupling, _builder);
    }

    private void AddCost()
    {
        var sign = _agent.Sense == ObjectiveSense.Maximize ? -1 : 1;
        if (_source.Basis is { } basis) _builder.AddFunction(basis.Functions, basis.CostIndex, _basisNodes, 1);
        if (CostText.Length > 0) _builder.Add(_parser.ParseExpression(CostText, Scope), sign);
        _agent.Sparse?.AddCost(sign, _builder);
    }

    private string CostText => _source.Message.HasMaximize ? _source.Message.Maximize : _source.Message.Minimize;

    private ProblemException Fault(int function, string cause)
    {
        var (label, _, steps) = Describe(function);
        return _source.Fault($"{label} {cause}", steps);
    }

    private (string Label, string Text, object[] Steps) Describe(int function)
    {
        var (message, rowNames) = (_source.Message, _agent.Declarations.RowNames);
        if (function == _agent.CostIndex) return ("the objective", CostText, [message.HasMaximize ? "maximize" : "minimize"]);
        if (function < InheritedRows) return ($"the row {Quote.Of(rowNames[function])}", "", ["model"]);
        if (function < rowNames.Length)
        {
            var index = function - InheritedRows;
            var label = $"the constraint {Quote.Of(rowNames[function])}";
            return (label, message.Constraints[index].Expression, ["constraints", index, "expression"]);
        }

        var coupling = _agent.Declarations.Contributions[function - rowNames.Length];
        var text = message.Contributions.GetValueOrDefault(coupling, "");
        return ($"the contribution to {Quote.Of(coupling)}", text, ["contributions", coupling]);
    }

    private static string Explain(string label, string text, ExpressionException fault)
    {
        const int context = 24;
        var (start, end) = (Math.Max(0, fault.Position - context), Math.Min(text.Length, fault.Position + context));
        var excerpt = $"{(start > 0 ? "..." : "")}{text[start..end]}{(end < text.Length ? "..." : "")}";
        return $"{label}, at character {fault.Position + 1} of {Quote.Of(excerpt)}: {fault.Message}";
    }
}
