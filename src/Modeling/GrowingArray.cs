using System.Runtime.CompilerServices;

namespace Parley.Modeling;

/// <summary>
/// A list that is also a stack and a span. Unlike <see cref="List{T}"/> over numbers, it is compiled ahead of time with
/// its users and inlined into them, so reading a file waits for no JIT.
/// </summary>
internal sealed class GrowingArray<T>
{
    private T[] _items = new T[4];

    public int Count { get; private set; }

    public Span<T> Span => new(_items, 0, Count);

    public ref T this[int index] => ref _items[index];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(T item)
    {
        if (Count == _items.Length) Reserve(Count + 1);
        _items[Count++] = item;
    }

    public T Pop() => _items[--Count];

    public void Truncate(int count) => Count = count;

    public void Clear() => Count = 0;

    /// <summary>Appends default values until there are at least this many items.</summary>
    public void Extend(int count)
    {
        if (count <= Count) return;
        if (count > _items.Length) Reserve(count);
        for (var index = Count; index < count; index++) _items[index] = default!;
        Count = count;
    }

    public T[] ToArray()
    {
        var copy = new T[Count];
        Array.Copy(_items, copy, Count);
        return copy;
    }

    /// <summary>Gives the items, and leaves the list empty.</summary>
    public T[] TakeAll()
    {
        var items = Count == 0 ? [] : ToArray();
        Count = 0;
        return items;
    }

    private void Reserve(int capacity)
    {
        var larger = new T[Math.Max(capacity, (int)Math.Min(2L * _items.Length, Array.MaxLength))];
        Array.Copy(_items, larger, Count);
        _items = larger;
    }
}
