using Parley.Modeling.Expressions;

namespace Parley.Modeling.Curvature;

/// <summary>What is known of a function of one number over the range of its argument.</summary>
/// <param name="Bend">Its curvature there.</param>
/// <param name="Slope">1 where it never falls, −1 where it never rises, else 0.</param>
/// <param name="Range">Its values.</param>
/// <param name="Domain">Where it is defined.</param>
internal readonly record struct OuterFunction(Bend Bend, int Slope, Interval Range, Interval Domain)
{
    private static OuterFunction Unknown => new(Bend.None, 0, Interval.All, Interval.All);

    private static Interval Unit => new(-1, 1);

    public static OuterFunction Of(Operation operation, Interval argument)
    {
        var likeCube = Bends.Of(argument.IsNonNegative, argument.IsNonPositive);
        var likeCubeRoot = likeCube.Times(-1);
        return operation switch
        {
            Operation.Exp => Monotone(operation, argument, Bend.Convex, Interval.All),
            Operation.Log or Operation.Log10 or Operation.Sqrt =>
                Monotone(operation, argument, Bend.Concave, Interval.NonNegative),
            Operation.Acosh => Monotone(operation, argument, Bend.Concave, new(1, double.PositiveInfinity)),
            Operation.Sinh => Monotone(operation, argument, likeCube, Interval.All),
            Operation.Tan when argument.Magnitude.Upper <= Math.PI / 2 => Monotone(operation, argument, likeCube, Interval.All),
            Operation.Asin or Operation.Atanh => Monotone(operation, argument, likeCube, Unit),
            Operation.Tanh or Operation.Atan or Operation.Asinh => Monotone(operation, argument, likeCubeRoot, Interval.All),
            Operation.Acos => Monotone(operation, argument, likeCubeRoot, Unit) with { Slope = -1 },
            Operation.Abs or Operation.Cosh =>
                Monotone(operation, argument.Magnitude, Bend.Convex, Interval.All) with { Slope = argument.Sign },
            Operation.Sin => Wave(argument.Lower / Math.PI, argument.Upper / Math.PI),
            Operation.Cos => Wave(argument.Lower / Math.PI + 0.5, argument.Upper / Math.PI + 0.5),
            _ => Unknown,
        };
    }

    /// <summary>The argument raised to a constant power other than 0.</summary>
    public static OuterFunction Power(Interval argument, double exponent)
    {
        var domain = double.IsInteger(exponent) ? Interval.All : Interval.NonNegative;
        argument = argument.Within(domain);
        var size = argument.Magnitude;
        var sizes = Interval.Between(Math.Pow(size.Lower, exponent), Math.Pow(size.Upper, exponent));
        var (bend, slope) = (Bends.Of(exponent is >= 1 or < 0, exponent is > 0 and <= 1), exponent > 0 ? 1 : -1);
        var isEven = double.IsEvenInteger(exponent);
        return argument.Sign switch
        {
            1 => new(bend, slope, sizes, domain),
            -1 => isEven ? new(bend, -slope, sizes, domain) : new(bend.Times(-1), slope, new(-sizes.Upper, -sizes.Lower), domain),
            _ when isEven => new(exponent > 0 ? Bend.Convex : Bend.None, 0, sizes, domain),
            _ => exponent == 1 ? new(Bend.Affine, 1, argument, domain) : Unknown,
        };
    }

    /// <summary>A constant raised to the argument.</summary>
    public static OuterFunction Exponential(double basis, Interval argument)
    {
        var range = Interval.Between(Math.Pow(basis, argument.Lower), Math.Pow(basis, argument.Upper));
        return basis > 0 ? new(Bend.Convex, basis >= 1 ? 1 : -1, range, Interval.All) : Unknown;
    }

    /// <summary>
    /// The curvature of this function of an inner one. Where the inner may leave the domain, what is left must be convex.
    /// </summary>
    public Bend After(Bend inner, Interval argument)
    {
        if (!inner.Has(Bends.Of(argument.Upper > Domain.Upper, argument.Lower < Domain.Lower)))
            return Bend.None;
        return inner == Bend.Affine ? Bend : Slope == 0 ? Bend.None : Bend & inner.Times(Slope);
    }

    private static OuterFunction Monotone(Operation operation, Interval argument, Bend bend, Interval domain)
    {
        var (low, high) = argument.Within(domain);
        var range = Interval.Between(Arithmetic.Apply(operation, low, 0, 0), Arithmetic.Apply(operation, high, 0, 0));
        return new(bend, 1, range, domain);
    }

    /// <summary>The sine between two angles, in half turns.</summary>
    private static OuterFunction Wave(double low, double high)
    {
        var arch = Math.Floor(low);
        if (!(Math.Abs(arch) < 1e6 && high <= arch + 1))
            return Unknown with { Range = Unit };
        return double.IsEvenInteger(arch)
            ? new(Bend.Concave, 0, new(0, 1), Interval.All)
            : new(Bend.Convex, 0, new(-1, 0), Interval.All);
    }
}
