using Headroom.Core.Format;
using Headroom.Core.Records;
using Headroom.Engine.Access;

namespace Headroom.Engine.Stores;

/// <summary>Every kind of record that a store can hold, in order of its number: Core's tables and the engine's own.</summary>
public static class StoredTables
{
    public static IReadOnlyList<Table> All { get; } =
        [.. Tables.All.Concat([AuditSummary.Table, SignInLink.Table, CookieKey.Table]).OrderBy(table => table.Kind)];
}
