using Headroom.Core.Alerts;
using Headroom.Core.Audit;
using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Limits;
using Headroom.Core.Records;
using Headroom.Core.Scopes;
using Headroom.Core.Values;

namespace Headroom.Core.Requests;

/// <summary>Asking for more, and deciding it. Each step raises an alert, which tells both sides.</summary>
public static class RequestsForMore
{
    private const string GrantPrefix = "request-";

    public static RequestForMore Ask(ScopeNode scope, RequestForMore request)
    {
        var limit = LimitOf(scope, request);
        Invalid.ThrowIf(string.IsNullOrWhiteSpace(request.Reason), "reason", "is required");
        Invalid.ThrowIf(request.Until <= scope.Now, "until", "must be in the future");
        Invalid.ThrowIf(limit.IsFloor, "resource", "a suspended organization gets more by subscribing again");
        Invalid.ThrowIf(!limit.Value.IsBelow(request.Value), "value", $"is not above the present limit, {limit.Value}");
        Invalid.ThrowIf(limit.Cap.IsBelow(request.Value), "value", $"is above a cap of {limit.Cap}, which no approval lifts");
        Sizes.Check(Pending(scope.Organization.Root).Count + 1, Sizes.PendingRequests, "requests", "pending requests in one organization");
        request = request with
        {
            Id = scope.Organization.NextKey(),
            Scope = scope.Path,
            Lineage = scope.Lineage,
            Current = limit.Value,
            Asked = scope.Now,
            AskedBy = scope.Platform.Caller.Name,
        };
        Store(scope, request, AlertTypes.RequestCreated, "request.create");
        if (scope.Catalog.ApprovalRules.Values.FirstOrDefault(rule => Approves(rule, scope, request)) is not { } approving)
        {
            return request;
        }

        var asker = scope.Platform.Caller;
        scope.Platform.Caller = Caller.System with { Name = $"rule:{approving.Name}" };
        request = Approve(scope, request, null, null, null);
        scope.Platform.Caller = asker;
        return request;
    }

    /// <summary>
    /// Makes an <c>add</c> grant of what the limit now lacks, so that a later upgrade of the plan still adds to it. The
    /// one who approves may give another value or end.
    /// </summary>
    public static RequestForMore Approve(ScopeNode scope, RequestForMore request, Limit? value, Instant? until, string? note)
    {
        request = Close(scope, request, RequestStatus.Approved, note);
        request = request with { Value = value ?? request.Value, Until = until ?? request.Until };
        var limit = LimitOf(scope, request);
        if (limit.IsFloor || request.Until <= scope.Now)
        {
            var cause = limit.IsFloor ? "the organization is suspended" : "the time that it was for has passed";
            throw Refusal.Conflict($"Request {request.Id} can't be approved: {cause}.").AsException();
        }

        if (limit.Allowance.IsBelow(request.Value))
        {
            var approved = scope.Scope.Grants.Values.Where(grant => grant.Name.StartsWith(GrantPrefix, StringComparison.Ordinal));
            foreach (var spent in approved.Where(grant => grant.ExpiresAt <= scope.Now))
            {
                Grants.Delete(scope, spent);
            }

            request = request with { Grant = GrantPrefix + request.Id };
            var lacking = new LimitRule(request.Key, request.Value.Less(limit.Allowance.Amount!.Value)) { For = request.For };
            Grants.Put(scope, new Grant(request.Grant, GrantMode.Add, [lacking]) { ExpiresAt = request.Until, Reason = request.Reason });
        }

        return Store(scope, request, AlertTypes.RequestApproved, "request.approve");
    }

    public static RequestForMore Decline(ScopeNode scope, RequestForMore request, string? note) =>
        Store(scope, Close(scope, request, RequestStatus.Declined, note), AlertTypes.RequestDeclined, "request.decline");

    public static RequestForMore Withdraw(ScopeNode scope, RequestForMore request) =>
        Store(scope, Close(scope, request, RequestStatus.Withdrawn, null), null, "request.withdraw");

    /// <summary>One that was made for this scope or one below it.</summary>
    public static RequestForMore? Find(ScopeNode scope, string id)
    {
        var request = Names.IsId(id) ? scope.Records.Get(RequestForMore.Table, scope.Organization.Root.Key(id)) : null;
        return request is not null && scope.Covers(request.Lineage) ? request : null;
    }

    /// <summary>A subtree's requests, oldest first.</summary>
    public static IEnumerable<RequestForMore> List(ScopeNode scope, string? after = null) =>
        scope.Organization.Root.ScanRows(RequestForMore.Table, after)
            .Select(row => row.Record)
            .Where(request => scope.Covers(request.Lineage));

    /// <summary>The pending requests of all organizations, oldest first.</summary>
    public static IEnumerable<RequestForMore> ScanQueue(Platform platform) => platform.State
        .Committed(RequestForMore.Pending, Window.Always)
        .Select(row => platform.State.Root(row.Root).Get(RequestForMore.Pending, row.Key)!)
        .OrderBy(request => request.Id + request.Scope, KeyOrder.Comparer);

    /// <summary>A request is for a scope in its place, so it lapses when the scope is moved or deleted.</summary>
    internal static void WithdrawAll(ScopeNode scope) => Pending(scope).ForEach(request => Withdraw(scope, request));

    private static List<RequestForMore> Pending(ScopeNode scope) => [.. scope.Organization.Root
        .ScanRows(RequestForMore.Pending)
        .Select(row => row.Record)
        .Where(request => scope.Covers(request.Lineage))];

    private static bool Approves(ApprovalRule rule, ScopeNode scope, RequestForMore request) =>
        scope.Parent is null
        && request.Key == new LimitKey(rule.Resource)
        && !rule.UpTo.IsBelow(request.Value)
        && (rule.Plans.Count == 0 || rule.Plans.Contains(scope.Organization.Subscription?.Plan ?? scope.Catalog.DefaultPlan?.Name))
        && (rule.MaxDays is not { } days || request.Until <= scope.Now + Duration.FromDays(days));

    private static EffectiveLimit LimitOf(ScopeNode scope, RequestForMore request) =>
        new Entitlement(scope.Catalog, scope.Scope, scope.Now)
            .LimitOn(scope.Catalog.Resource(request.Key.Resource, "resource"), request.Key, request.For);

    private static RequestForMore Close(ScopeNode scope, RequestForMore request, RequestStatus status, string? note) =>
        request.Status == RequestStatus.Pending
            ? request with { Status = status, Decided = scope.Now, DecidedBy = scope.Platform.Caller.Name, Note = note }
            : throw Refusal.Conflict($"Request {request.Id} is already {request.Status.Word()}.").AsException();

    private static RequestForMore Store(ScopeNode scope, RequestForMore request, string? alert, string action)
    {
        var key = scope.Organization.Root.Key(request.Id);
        scope.Records.Set(RequestForMore.Table, key, request);
        scope.Records.Set(RequestForMore.Pending, key, request.Status == RequestStatus.Pending ? request : null);
        scope.Audit(action, request.Id, reason: request.Status == RequestStatus.Pending ? request.Reason : request.Note);
        if (alert is not null)
        {
            scope.Alert(
                alert,
                ("request", request.Id),
                ("resource", request.Key.Resource),
                ("whose", request.Beneficiary),
                ("value", request.Value.ToString()),
                ("reason", request.Reason),
                ("note", request.Note),
                ("email", request.Email));
        }

        return request;
    }
}
