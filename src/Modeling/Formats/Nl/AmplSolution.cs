namespace Parley.Modeling.Formats.Nl;

/// <summary>What a solver tells a modelling tool. Arrays are in the order of the <c>.nl</c> file.</summary>
/// <param name="Message">Lines for the user.</param>
/// <param name="ResultCode">AMPL's <c>solve_result_num</c>.</param>
/// <param name="Values">One per variable.</param>
/// <param name="Prices">One per row: the change in the objective per unit of its limit.</param>
/// <param name="Suffixes">Further numbers, each list with one per variable.</param>
internal sealed record AmplSolution(string Message, int ResultCode, double[] Values, double[] Prices, VariableSuffix[] Suffixes);

internal sealed record VariableSuffix(string Name, double[] Values)
{
    /// <summary>A file leaves out the values of 0.</summary>
    public int[] NonzeroPlaces => [.. Enumerable.Range(0, Values.Length).Where(place => Values[place] != 0)];
}
