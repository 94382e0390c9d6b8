using System.Runtime.CompilerServices;

namespace Parley.Modeling;

/// <summary>The numbers between two ends, either of which may be infinite.</summary>
internal readonly record struct Interval(double Lower, double Upper)
{
    public static Interval All => new(double.NegativeInfinity, double.PositiveInfinity);

    public static Interval NonNegative => new(0, double.PositiveInfinity);

    public bool IsNonNegative => Lower >= 0;

    public bool IsNonPositive => Upper <= 0;

    /// <summary>1 or −1 where the sign is known, else 0.</summary>
    public int Sign => IsNonNegative ? 1 : IsNonPositive ? -1 : 0;

    /// <summary>The absolute values.</summary>
    public Interval Magnitude => new(Math.Max(0, Math.Max(Lower, -Upper)), Math.Max(-Lower, Upper));

    /// <summary>The middle, or where an end is infinite the point nearest to 0.</summary>
    public double Middle => double.IsFinite(Upper - Lower) ? (Lower + Upper) / 2 : Nearest(0);

    /// <summary>The values between two ends in either order. An undefined end leaves nothing known.</summary>
    public static Interval Between(double one, double other) =>
        double.IsNaN(one) || double.IsNaN(other) ? All : new(Math.Min(one, other), Math.Max(one, other));

    public static Interval operator +(Interval a, Interval b) =>
        Between(a.Lower + b.Lower, a.Upper + b.Upper);

    public static Interval operator *(Interval a, Interval b)
    {
        var byLower = Between(Product(a.Lower, b.Lower), Product(a.Lower, b.Upper));
        var byUpper = Between(Product(a.Upper, b.Lower), Product(a.Upper, b.Upper));
        return new(Math.Min(byLower.Lower, byUpper.Lower), Math.Max(byLower.Upper, byUpper.Upper));
    }

    /// <summary>Each number times a factor other than 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Interval Times(double factor) =>
        factor > 0 ? new(Lower * factor, Upper * factor) : new(Upper * factor, Lower * factor);

    /// <summary>Each number over a divisor other than 0.</summary>
    public Interval Over(double divisor) =>
        divisor > 0 ? new(Lower / divisor, Upper / divisor) : new(Upper / divisor, Lower / divisor);

    public bool Contains(Interval other) => Lower <= other.Lower && other.Upper <= Upper;

    public double Nearest(double value) => Math.Max(Lower, Math.Min(value, Upper));

    public Interval Within(Interval domain) =>
        new(Math.Max(Lower, domain.Lower), Math.Min(Upper, domain.Upper));

    private static double Product(double a, double b) => a == 0 || b == 0 ? 0 : a * b;
}
