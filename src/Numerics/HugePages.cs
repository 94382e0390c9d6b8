using System.Runtime.InteropServices;

namespace Parley.Numerics;

/// <summary>
/// Asks Linux for transparent huge pages under the managed heap. A large solve touches most of its memory
/// once, and in a virtual machine the faults on small pages can cost more than the arithmetic. The collector
/// opens its reserved addresses in steps too small for a huge page, so they are opened ahead of it;
/// untouched, they take no memory.
/// </summary>
internal static unsafe class HugePages
{
    /// <summary>How much of the heap is advised. A solve that needs more runs long enough not to care.</summary>
    private const ulong AdvisedLength = 2UL << 30;

    /// <summary>
    /// The start of the heap keeps its small pages. The collector uses it sparsely, and a host that takes free memory back from
    /// its guest makes each new huge page cost milliseconds: more than a small solve takes.
    /// </summary>
    private const ulong UnadvisedLength = 128UL << 20;

    private const int ReadAndWrite = 3;
    private const int HugePageAdvice = 14;

    /// <summary>
    /// The collector gives this advice for what it opens. Without it here, that would split the mapping.
    /// </summary>
    private const int DumpAdvice = 17;

    /// <summary>Call once, early. Returns whether the advice was taken; nothing but speed depends on it.</summary>
    public static bool Request()
    {
        if (!OperatingSystem.IsLinux() || !Environment.Is64BitProcess) return false;
        ulong start, end;

        // Pinned objects lie at the very start of the heap.
        fixed (double* onHeap = GC.AllocateArray<double>(1, pinned: true))
            (start, end) = FindHeap(ReadMappings(), (ulong)onHeap);
        return start < end
            && Advise(start + UnadvisedLength, end - start - UnadvisedLength, HugePageAdvice) == 0
            && Protect(start, end - start, ReadAndWrite) == 0
            && Advise(start, end - start, DumpAdvice) == 0;
    }

    /// <summary>
    /// The addresses from the mapping that holds an object to some way into the heap's vast unused reserve.
    /// The range is empty unless nothing but adjoining anonymous data lies between them.
    /// </summary>
    /// <param name="mappings">Lines such as <c>7f00-7f80 rw-p 00000000 00:00 0</c>, where a name may follow.</param>
    /// <param name="address">The object's address.</param>
    public static (ulong Start, ulong End) FindHeap(ReadOnlySpan<byte> mappings, ulong address)
    {
        ulong start = 0, reached = 0;
        while (!mappings.IsEmpty)
        {
            var line = TakeUntil(ref mappings, '\n');
            ulong from = Hexadecimal(TakeUntil(ref line, '-')), to = Hexadecimal(TakeUntil(ref line, ' '));
            if (to <= address) continue;
            if (start == 0) start = reached = from;

            var isReserved = line.SequenceEqual("---p 00000000 00:00 0 "u8);
            if (from > address && from != reached) break;
            if (!isReserved && !line.SequenceEqual("rw-p 00000000 00:00 0 "u8)) break;
            if (isReserved && to - from >= 2 * AdvisedLength)
                return start <= address ? (start, from + AdvisedLength) : default;
            reached = to;
        }

        return default;
    }

    // The library's searching and parsing would take several milliseconds to load this early.
    private static ReadOnlySpan<byte> TakeUntil(scoped ref ReadOnlySpan<byte> text, char separator)
    {
        var length = 0;
        while (length < text.Length && text[length] != separator) length++;
        var taken = text[..length];
        text = text[Math.Min(length + 1, text.Length)..];
        return taken;
    }

    private static ulong Hexadecimal(ReadOnlySpan<byte> digits)
    {
        ulong value = 0;
        foreach (var digit in digits)
            value = value * 16 + (ulong)(digit <= '9' ? digit - '0' : digit - 'a' + 10);
        return value;
    }

    private static byte[] ReadMappings()
    {
        try
        {
            return File.ReadAllBytes("/proc/self/maps");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    [DllImport("libc", EntryPoint = "madvise")]
    private static extern int Advise(ulong start, ulong length, int advice);

    [DllImport("libc", EntryPoint = "mprotect")]
    private static extern int Protect(ulong start, ulong length, int protection);
}
