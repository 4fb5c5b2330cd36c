using Headroom.Core.Calendar;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Invoicing;

/// <summary>An invoice, with the name that its organization has or had.</summary>
public sealed record ArchivedInvoice(string Organization, string Key, Invoice Invoice)
{
    /// <summary>Its place among all invoices, oldest first.</summary>
    public string Cursor => $"{Invoice.Period.End.Key()} {Organization} {Key}";
}

/// <summary>The invoices of all organizations, deleted ones too.</summary>
public static class InvoiceArchive
{
    public static IEnumerable<ArchivedInvoice> All(Platform platform, string? after) => Read(platform, Window.Always, after);

    /// <summary>Those issued from a time on, oldest first.</summary>
    public static IEnumerable<ArchivedInvoice> Since(Platform platform, Instant time) => Read(platform, new(time, Times.Latest), null);

    /// <summary>Those of every organization that has had this name.</summary>
    public static IEnumerable<ArchivedInvoice> Of(Platform platform, ScopePath name, string? after = null)
    {
        // Opening it issues any invoice that is due.
        platform.OpenOrLoad(name);
        return platform.State.Root(name.Text).Scan(Invoice.Table)
            .Select(row => new ArchivedInvoice(name.Text, row.Key, row.Record))
            .Where(each => KeyOrder.Compare(each.Cursor, after) > 0)
            .OrderBy(each => each.Cursor, KeyOrder.Comparer);
    }

    private static IEnumerable<ArchivedInvoice> Read(Platform platform, Window issued, string? after) =>
        from row in platform.State.Committed(Invoice.Table, issued, PlaceOf(after))
        select new ArchivedInvoice(row.Root, row.Key, platform.State.Root(row.Root).Get(Invoice.Table, row.Key)!);

    private static (Instant, string, string)? PlaceOf(string? cursor) => cursor?.Split(' ') switch
    {
        null => null,
        [var time, var organization, var key] when Times.FromKey(time) is { } end => (end, organization, key),
        _ => throw Refusal.Invalid("after", "must be the \"next\" of an earlier page").AsException(),
    };
}
