namespace Parley.Modeling.Formats.Mps;

internal enum MpsSection
{
    None,
    Name,
    ObjSense,
    ObjName,
    Rows,
    Columns,
    Rhs,
    Ranges,
    Bounds,
    QuadObj,
    QMatrix,
    QSection,
    QcMatrix,
    EnData,
}
