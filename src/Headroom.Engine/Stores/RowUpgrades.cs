using Headroom.Core.Alerts;
using Headroom.Core.Billing;
using Headroom.Core.Calendar;
using Headroom.Core.Invoicing;
using Headroom.Core.Records;
using Headroom.Core.Requests;

namespace Headroom.Engine.Stores;

/// <summary>Brings a row of an earlier version's backup to the present format, as the migrations do for a store.</summary>
public static class RowUpgrades
{
    public static Row Upgrade(Row row) => row switch
    {
        { Time: null } when row.Key.Kind == Invoice.Table.Kind => row with { Time = TimeOf(row, Invoice.Table) },
        { Time: null } when row.Key.Kind == AccountState.Table.Kind => row with { Time = TimeOf(row, AccountState.Table) },
        { Time: null } when row.Key.Kind == Alert.Log.Kind => row with
        {
            Time = ((Alert[])RecordJson.Read(row.Body!, typeof(Alert[])))[^1].Time.Microseconds(),
        },
        { Key.Root: Roots.Shared } when row.Key.Kind == RequestForMore.Pending.Kind => row with
        {
            Key = row.Key with { Root = ((RequestForMore)RecordJson.Read(row.Body!, typeof(RequestForMore))).Scope.Organization.Text },
            Time = TimeOf(row, RequestForMore.Pending),
        },
        _ => row,
    };

    private static long? TimeOf(Row row, Table table) => RowTimes.Of(table, table.TimeOf(RecordJson.Read(row.Body!, table.Type)));
}
