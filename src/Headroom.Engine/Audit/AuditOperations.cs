using Headroom.Core.Alerts;
using Headroom.Core.Audit;
using Headroom.Core.Calendar;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Engine.Audit;

public static class AuditOperations
{
    /// <summary>A subtree's changes and refusals, newest first. See <see cref="AuditEntry.IsUsage"/> for the last filter.</summary>
    public static Operation<Page<AuditRow>> List(string scope, Paging paging = default, AuditQuery? query = null, bool? isUsage = null) =>
        Operation.In(scope, Permission.Read, node => List(node.Platform, node, paging, query ?? new(), isUsage)).Slow();

    /// <summary>The changes that belong to no organization.</summary>
    public static Operation<Page<AuditRow>> OfDefinitions(Paging paging = default, AuditQuery? query = null) =>
        Operation.Global(Permission.ReadAll, platform => List(platform, null, paging, query ?? new())).Slow();

    /// <summary>A subtree's alerts, oldest first unless asked otherwise.</summary>
    public static Operation<Page<AlertRow>> Alerts(string scope, Paging paging = default, string? type = null, bool newestFirst = false) =>
        Operation.In(scope, Permission.Read, node => paging.Take(
            AlertLog.Read(node, new(null, paging.After, newestFirst)).Where(row => type is null || row.Entry.Type == type),
            row => row.Cursor,
            row => Show(row.Entry))).Slow();

    public static AlertRow Show(Alert alert) => new(alert.Id, alert.Type, alert.Scope.Text, alert.Time.ToDateTimeOffset())
    {
        Details = alert.Details.ToDictionary(detail => detail.Key, detail => detail.Key is AlertDetails.Actions or AlertDetails.Owners
            ? detail.Value.Split(AlertDetails.Separator, StringSplitOptions.RemoveEmptyEntries)
            : (object)detail.Value),
    };

    private static Reply<Page<AuditRow>> List(Platform platform, ScopeNode? node, Paging paging, AuditQuery query, bool? isUsage = null)
    {
        if (query.Outcome is not (null or AuditEntry.Done or AuditEntry.Refused))
        {
            return Refusal.Invalid("outcome", "must be done or refused");
        }

        var (from, to) = (Times.From(query.From, "from"), Times.From(query.To, "to"));
        var filter = new AuditFilter(query.Outcome, query.Action, query.Subject, from, to) { IsUsage = isUsage };
        var entries = AuditTrail.Read(platform, node, filter, paging.After);
        return to < from
            ? Refusal.Invalid("to", "must not be before from")
            : paging.Take(entries, row => row.Cursor, row => Show(row.Entry, platform.Caller));
    }

    internal static AuditRow Show(AuditEntry entry, Caller caller) =>
        new(entry.Time.ToDateTimeOffset(), entry.Actor, entry.Action, entry.Scope?.Text, entry.Subject, entry.Outcome, entry.Repeats + 1)
        {
            Resources = entry.Resources?.Show(),
            Reason = entry.Refusal?.Detail ?? entry.Reason,
            Code = entry.Refusal?.Code.Word(),
            Violations = entry.Refusal is { Violations: { Count: > 0 } violations } ? Problems.Show(violations, caller) : null,
        };
}
