using System.Buffers.Binary;
using System.Text;
using Parley.Modeling.Text;

namespace Parley.Modeling.Formats.Nl;

/// <summary>The binary form: integers of 4 bytes and reals of 8, in the byte order that the header gives.</summary>
internal sealed class NlBinaryInput(InputFile file, int start, bool isBigEndian) : NlInput
{
    private int _at = start;

    public override bool IsAtEnd => Remaining == 0;

    protected override int Remaining => file.Bytes.Length - _at;

    public override char Letter() => (char)Take(1)[0];

    public override int Integer() =>
        isBigEndian ? BinaryPrimitives.ReadInt32BigEndian(Take(4)) : BinaryPrimitives.ReadInt32LittleEndian(Take(4));

    public override int ShortInteger() =>
        isBigEndian ? BinaryPrimitives.ReadInt16BigEndian(Take(2)) : BinaryPrimitives.ReadInt16LittleEndian(Take(2));

    public override double Real() =>
        isBigEndian ? BinaryPrimitives.ReadDoubleBigEndian(Take(8)) : BinaryPrimitives.ReadDoubleLittleEndian(Take(8));

    public override string Name() => Encoding.UTF8.GetString(Take(Count()));

    public override ProblemException Fault(string cause) => new($"{file.Path}, byte {_at}: {cause}");

    private ReadOnlySpan<byte> Take(int length)
    {
        if (length > Remaining) throw Fault(CutOff);
        _at += length;
        return file.Bytes.AsSpan(_at - length, length);
    }
}
