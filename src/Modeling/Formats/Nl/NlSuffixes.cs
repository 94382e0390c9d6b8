using Parley.Modeling.Text;
using Parley.Numerics;

namespace Parley.Modeling.Formats.Nl;

/// <summary>The S segments of an <c>.nl</c> file. Only the suffix <c>agent</c> has a meaning here.</summary>
internal sealed class NlSuffixes(NlInput input, NlHeader header)
{
    private const int OnVariables = 0, OnRows = 1, OnObjectives = 2, TargetMask = 3, RealFlag = 4;

    private int[]? _variableLabels, _rowLabels;

    public void Read()
    {
        var (kind, count, name) = (input.Integer(), input.Count(), input.Name());
        if (count > 0 && name is "sos" or "sosno")
            throw input.Fault($"special ordered sets (the suffix {Quote.Of(name)}) are not supported");

        var target = kind & TargetMask;
        var size = SizeOf(target);
        var labels = name != "agent" ? null
            : target == OnVariables ? _variableLabels ??= Unlabelled(size)
            : target == OnRows ? _rowLabels ??= Unlabelled(size)
            : null;
        for (var k = 0; k < count; k++)
        {
            var index = input.Index(size, "item for this suffix");
            var value = (kind & RealFlag) != 0 ? input.Real() : input.Integer();
            if (labels is null) continue;
            if (value != (int)value) throw input.Fault($"the suffix 'agent' takes whole numbers, not {value}");
            labels[index] = value >= 0 ? (int)value : target == OnRows ? AgentHints.Coupling : AgentHints.Unassigned;
        }
    }

    /// <summary>AMPL leaves out values of 0. So where the file has only one value, the unlabelled are a second agent.</summary>
    public AgentHints? Hints()
    {
        if (_variableLabels is null && _rowLabels is null) return null;

        int[] labels = [.. (_variableLabels ?? []).Concat(_rowLabels ?? []).Where(label => label >= 0).Distinct()];
        if (labels.Length == 0) return null;
        if (labels is [> 0])
        {
            _variableLabels.AsSpan().Replace(AgentHints.Unassigned, 0);
            _rowLabels.AsSpan().Replace(AgentHints.Unassigned, 0);
        }
        var (variables, rows) = (_variableLabels ?? Unlabelled(header.Variables), _rowLabels ?? Unlabelled(header.Rows));
        return AgentLabels.ToHints("agent", variables, rows);
    }

    private int SizeOf(int target) => target switch
    {
        OnVariables => header.Variables,
        OnRows => header.Rows,
        OnObjectives => header.Objectives,
        _ => 1,
    };

    private static int[] Unlabelled(int count) => Buffers.Filled(count, AgentHints.Unassigned);
}
