namespace Headroom.Storage.Sqlite;

/// <summary>A Bloom filter of rows' addresses. All bits of an address are in one word, so a test reads memory once.</summary>
internal sealed class IdFilter(int words)
{
    // At this load about one missing address in 60 gets through.
    private const int AddressesPerWord = 6;

    private readonly ulong[] bits = new ulong[words];
    private long added;

    public bool IsFull => Volatile.Read(ref added) > (long)AddressesPerWord * words;

    public static int WordsFor(long addresses) => (int)Math.Min(addresses / AddressesPerWord, int.MaxValue);

    public void Add(int hash)
    {
        var mask = MaskOf(hash);
        if ((Interlocked.Or(ref WordOf(hash), mask) & mask) != mask)
        {
            Interlocked.Increment(ref added);
        }
    }

    public bool MayHave(int hash) => (WordOf(hash) & MaskOf(hash)) == MaskOf(hash);

    private static ulong MaskOf(int hash)
    {
        // A shift takes the low six bits of its count.
        var mixed = unchecked((int)(((uint)hash * 0x9E3779B97F4A7C15) >> 32));
        return (1UL << mixed) | (1UL << (mixed >> 6)) | (1UL << (mixed >> 12)) | (1UL << (mixed >> 18)) | (1UL << (mixed >> 24));
    }

    private ref ulong WordOf(int hash) => ref bits[(uint)hash * (ulong)words >> 32];
}
