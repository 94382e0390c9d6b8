using System.Numerics;
using System.Runtime.InteropServices;

namespace Parley.Methods;

/// <summary>
/// Arithmetic on whole vectors. An element's bits do not depend on where in a vector it lies, so the replicas of a shared
/// value stay equal.
/// </summary>
internal static class Vectors
{
    /// <summary>target += factor · addend.</summary>
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> addend) =>
        SetSum(target, target, factor, addend);

    /// <summary>target += constant.</summary>
    public static void AddConstant(Span<double> target, double constant)
    {
        foreach (ref var lanes in MemoryMarshal.Cast<double, Vector<double>>(target)) lanes += new Vector<double>(constant);
        foreach (ref var value in target[Tail(target)..]) value += constant;
    }

    /// <summary>target = origin + factor · addend.</summary>
    public static void SetSum(Span<double> target, ReadOnlySpan<double> origin, double factor, ReadOnlySpan<double> addend)
    {
        var sums = MemoryMarshal.Cast<double, Vector<double>>(target);
        ReadOnlySpan<Vector<double>> origins = Wide(origin), addends = Wide(addend);
        for (var index = 0; index < sums.Length; index++) sums[index] = origins[index] + (factor * addends[index]);
        for (var index = Tail(target); index < target.Length; index++) target[index] = origin[index] + (factor * addend[index]);
    }

    /// <summary>target = factor · first · second, element by element.</summary>
    public static void SetProduct(Span<double> target, double factor, ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        var products = MemoryMarshal.Cast<double, Vector<double>>(target);
        ReadOnlySpan<Vector<double>> firsts = Wide(first), seconds = Wide(second);
        for (var index = 0; index < products.Length; index++) products[index] = factor * firsts[index] * seconds[index];
        for (var index = Tail(target); index < target.Length; index++) target[index] = factor * first[index] * second[index];
    }

    /// <summary>target = 1 / values, element by element.</summary>
    public static void SetInverse(Span<double> target, ReadOnlySpan<double> values)
    {
        var inverses = MemoryMarshal.Cast<double, Vector<double>>(target);
        var wide = Wide(values);
        for (var index = 0; index < inverses.Length; index++) inverses[index] = Vector<double>.One / wide[index];
        for (var index = Tail(target); index < target.Length; index++) target[index] = 1 / values[index];
    }

    public static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        ReadOnlySpan<Vector<double>> firsts = Wide(first), seconds = Wide(second);
        var sums = Vector<double>.Zero;
        for (var index = 0; index < firsts.Length; index++) sums += firsts[index] * seconds[index];
        var sum = Vector.Sum(sums);
        for (var index = Tail(first); index < first.Length; index++) sum += first[index] * second[index];
        return sum;
    }

    /// <summary>NaN if any value is.</summary>
    public static double LargestMagnitude(ReadOnlySpan<double> values)
    {
        var peaks = Vector<double>.Zero;
        var largest = 0.0;
        foreach (var lanes in Wide(values)) peaks = Vector.Max(peaks, Vector.Abs(lanes));
        for (var lane = 0; lane < Vector<double>.Count; lane++) largest = Math.Max(largest, peaks[lane]);
        foreach (var value in values[Tail(values)..]) largest = Math.Max(largest, Math.Abs(value));
        return largest;
    }

    /// <summary>
    /// The largest step at which positive values + step · changes are all still nonnegative; infinite if none falls.
    /// </summary>
    public static double LongestStep(ReadOnlySpan<double> values, ReadOnlySpan<double> changes)
    {
        ReadOnlySpan<Vector<double>> wideValues = Wide(values), wideChanges = Wide(changes);
        var rates = Vector<double>.Zero;
        var steepest = 0.0;
        for (var index = 0; index < wideValues.Length; index++)
            rates = Vector.MinNative(wideChanges[index] / wideValues[index], rates);
        for (var lane = 0; lane < Vector<double>.Count; lane++) steepest = double.MinNative(rates[lane], steepest);
        for (var index = Tail(values); index < values.Length; index++)
            steepest = double.MinNative(changes[index] / values[index], steepest);
        return steepest < 0 ? -1 / steepest : double.PositiveInfinity;
    }

    /// <summary>The longest steps along origin + weight · changes, for each of four weights, in one sweep.</summary>
    public static void LongestSteps(
        ReadOnlySpan<double> values, ReadOnlySpan<double> origin, ReadOnlySpan<double> changes, ReadOnlySpan<double> weights,
        Span<double> steps)
    {
        ReadOnlySpan<Vector<double>> wideValues = Wide(values), wideOrigin = Wide(origin), wideChanges = Wide(changes);
        Vector<double> first = default, second = default, third = default, fourth = default;
        for (var index = 0; index < wideValues.Length; index++)
        {
            var inverse = Vector<double>.One / wideValues[index];
            var rate = wideOrigin[index] * inverse;
            var change = wideChanges[index] * inverse;
            first = Vector.MinNative(rate + (weights[0] * change), first);
            second = Vector.MinNative(rate + (weights[1] * change), second);
            third = Vector.MinNative(rate + (weights[2] * change), third);
            fourth = Vector.MinNative(rate + (weights[3] * change), fourth);
        }

        ReadOnlySpan<Vector<double>> rates = [first, second, third, fourth];
        for (var choice = 0; choice < rates.Length; choice++)
        {
            var steepest = 0.0;
            for (var lane = 0; lane < Vector<double>.Count; lane++) steepest = double.MinNative(rates[choice][lane], steepest);
            for (var index = Tail(values); index < values.Length; index++)
                steepest = double.MinNative((origin[index] + (weights[choice] * changes[index])) / values[index], steepest);
            steps[choice] = steepest < 0 ? -1 / steepest : double.PositiveInfinity;
        }
    }

    public static double[] Filled(int length, double value)
    {
        var values = new double[length];
        values.AsSpan().Fill(value);
        return values;
    }

    private static ReadOnlySpan<Vector<double>> Wide(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);

    /// <summary>Where the elements begin that fill no whole vector.</summary>
    private static int Tail(ReadOnlySpan<double> values) => values.Length & -Vector<double>.Count;
}
