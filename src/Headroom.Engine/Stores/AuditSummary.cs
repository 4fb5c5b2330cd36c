using Headroom.Core.Records;

namespace Headroom.Engine.Stores;

/// <summary>
/// What a run of audit rows may hold, so that a search can pass over them. An index with a row for each entry would cost every decision
/// another scattered write.
/// </summary>
/// <param name="Earliest">The earliest time of any entry.</param>
/// <param name="Latest">When the last row was stored.</param>
/// <param name="Filter">A Bloom filter of the entries' outcomes, actions and subjects.</param>
public sealed record AuditSummary(Instant Earliest, Instant Latest, byte[] Filter)
{
    // These three and the hash are part of the stored format. They let about one run in 300 through for a term that it lacks.
    private const int BitsPerTerm = 12;
    private const int Probes = 8;
    private const int FewestBytes = 16;

    /// <summary>By the key of the last row that it covers. It covers those after the summary before it.</summary>
    public static Table<AuditSummary> Table { get; } =
        new(29) { Busy = true, Time = summary => summary.Latest, KeptFor = retention => retention.Audit };

    /// <summary>Every entry is about a claim or usage. False where that is not known.</summary>
    public bool IsAllUsage { get; init; }

    internal static AuditSummary Of(Instant earliest, Instant latest, List<uint> hashes)
    {
        var filter = new byte[Math.Max(FewestBytes, hashes.Count * BitsPerTerm / 8)];
        foreach (var hash in hashes)
        {
            for (var probe = 0; probe < Probes; probe++)
            {
                var bit = BitOf(hash, probe, filter);
                filter[bit / 8] |= (byte)(1 << (bit % 8));
            }
        }

        return new(earliest, latest, filter);
    }

    /// <summary>The parts of a range of audit rows that may have wanted entries, newest first.</summary>
    internal static IEnumerable<KeyRange> Narrow(
        IRecords records, IStoreReader store, string root, string prefix, KeyRange rows, LogRange wanted)
    {
        // The summary that covers the range's last rows may lie beyond it.
        var beyond = records.Scan(Table, new(rows.To, prefix + KeyRange.Last)).Take(1).Select(row => row.Record);
        var (covering, end) = (beyond.FirstOrDefault(), rows.To);
        foreach (var (key, body, _) in store.ScanAll(root, Table.Kind, rows, descending: true))
        {
            var start = default(KeyRange).After(key.Key).From;
            if (covering?.MayHave(wanted) != false)
            {
                yield return new(start, end);
            }

            (covering, end) = ((AuditSummary)RecordJson.Read(body!, typeof(AuditSummary)), start);
        }

        // Before the first summary there may be rows from a version that made none.
        yield return rows with { To = end };
    }

    private static int BitOf(uint hash, int probe, byte[] filter)
    {
        var mixed = unchecked((hash + ((ulong)probe << 32)) * 0x9E3779B97F4A7C15);
        mixed = unchecked((mixed ^ (mixed >> 32)) * 0x9E3779B97F4A7C15);
        return (int)(((mixed >> 32) * (ulong)(8L * filter.Length)) >> 32);
    }

    private bool MayHave(LogRange wanted) =>
        !(Earliest >= wanted.Before) && !(wanted.SkipsUsage && IsAllUsage) && Array.TrueForAll(wanted.Terms ?? [], MayHave);

    private bool MayHave(string term) => Enumerable.Range(0, Probes)
        .Select(probe => BitOf(Stripes.Hash(term), probe, Filter))
        .All(bit => (Filter[bit / 8] & (1 << (bit % 8))) != 0);
}
