using Headroom.Core.Calendar;
using Headroom.Core.Definitions;
using Headroom.Core.Requests;
using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Billing;
using Headroom.Engine.Definitions;

namespace Headroom.Engine.Requests;

public static class RequestOperations
{
    public static Operation<MoreReply> Ask(string scope, MoreRequest request) => Operation.In(scope, Permission.Manage, node =>
    {
        var entry = new LimitEntry { Resource = request.Resource, Value = request.Value, Selector = request.Selector, For = request.For };
        var rule = LimitEntries.Read(node.Platform, entry with { Per = request.Per ?? request.For?.Keys.ToList() }, "");
        var (reason, until) = (Names.Text(request.Reason, "reason")!, Times.From(request.Until, "until"));
        var email = AccountOperations.Email(request.Email, "email");
        var asked = new RequestForMore(rule.Key, rule.Value, reason, until, email) { For = rule.For };
        return Reply.Created(Show(node.Catalog, RequestsForMore.Ask(node, asked)));
    }).Audited("request.create");

    public static Operation<MoreReply> Get(string scope, string id) => On(scope, id, Permission.Read, (_, request) => request);

    public static Operation<MoreReply> Approve(string scope, string id, RequestDecision decision) =>
        On(scope, id, Permission.Operate, (node, request) =>
        {
            var resource = node.Catalog.Resource(request.Key.Resource, "resource");
            var value = decision.Value is { } given ? node.Platform.ReadLimit(resource, given, "value") : (Limit?)null;
            var (until, note) = (Times.From(decision.Until, "until"), Names.Text(decision.Note, "note"));
            return RequestsForMore.Approve(Asker(node, request), request, value, until, note);
        }).Audited("request.approve", id);

    public static Operation<MoreReply> Decline(string scope, string id, RequestDecision decision) =>
        On(scope, id, Permission.Operate, (node, request) =>
            RequestsForMore.Decline(Asker(node, request), request, Names.Text(decision.Note, "note"))).Audited("request.decline", id);

    public static Operation<MoreReply> Withdraw(string scope, string id) => On(scope, id, Permission.Manage, (node, request) =>
        RequestsForMore.Withdraw(Asker(node, request), request)).Audited("request.withdraw", id);

    /// <summary>A subtree's requests, oldest first.</summary>
    public static Operation<Page<MoreReply>> List(string scope, Paging paging = default, string? status = null) =>
        Operation.In(scope, Permission.Read, node =>
        {
            var only = Words.ParseOptional<RequestStatus>(status, "status");
            var requests = RequestsForMore.List(node, paging.After).Where(request => only is null || request.Status == only);
            return paging.Take(requests, request => request.Id, request => Show(node.Catalog, request));
        }).Slow();

    /// <summary>What waits for an operator, oldest first.</summary>
    public static Operation<Page<MoreReply>> Queue(Paging paging = default) =>
        Operation.Global(Permission.ReadAll, platform => paging.TakeAfter(
            RequestsForMore.ScanQueue(platform), request => request.Id + request.Scope, request => Show(platform.Catalog, request))).Slow();

    private static Operation<MoreReply> On(
        string scope, string id, Permission permission, Func<ScopeNode, RequestForMore, RequestForMore> act) =>
        Operation.In<MoreReply>(scope, permission, node => RequestsForMore.Find(node, id) is { } request
            ? Reply.Ok(Show(node.Catalog, act(node, request)))
            : Refusal.NotFound("request", id));

    // A pending request's scope always exists. A closed one's may not, but then only the conflict is left to say.
    private static ScopeNode Asker(ScopeNode node, RequestForMore request) => node.Organization.Find(request.Scope) ?? node;

    private static MoreReply Show(Catalog catalog, RequestForMore request)
    {
        var type = catalog.Resources[request.Key.Resource]?.Type ?? ResourceType.Allocation;
        return new(
            request.Id,
            request.Scope.Text,
            request.Status.Word(),
            request.Key.Resource,
            LimitEntries.ShowValue(type, request.Value),
            request.Reason,
            request.Asked.ToDateTimeOffset(),
            request.AskedBy)
        {
            Selector = Selectors.Show(request.Key.Selector),
            Per = request.Key.Per.ShowAll(key => key),
            For = request.For.ShowAll(),
            Current = LimitEntries.ShowValue(type, request.Current),
            Until = request.Until?.ToDateTimeOffset(),
            DecidedAt = request.Decided?.ToDateTimeOffset(),
            DecidedBy = request.DecidedBy,
            Note = request.Note,
            Grant = request.Grant,
        };
    }
}
