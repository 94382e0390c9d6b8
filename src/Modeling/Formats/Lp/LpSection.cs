namespace Parley.Modeling.Formats.Lp;

internal enum LpSection
{
    None,
    Minimize,
    Maximize,
    Constraints,
    Bounds,
    Integers,
    Binaries,
    SemiContinuous,
    OrderedSets,
    End,
}
