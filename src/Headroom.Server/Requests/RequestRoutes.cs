using Headroom.Core.Requests;
using Headroom.Engine.Definitions;
using Headroom.Engine.Requests;
using Headroom.Server.Definitions;
using Headroom.Server.OpenApi;

namespace Headroom.Server.Requests;

internal static class RequestRoutes
{
    private const string Requests = "/v1/scopes/{scope}/requests";

    public static void MapRequests(this Api api)
    {
        api.MapKind(Kinds.ApprovalRule, "/v1/approval-rules");
        api.Group("Requests for more");
        api.Post(Requests, "Ask for a higher limit", (Call call, MoreRequest request) =>
            RequestOperations.Ask(call.Scope, request)).Creates();
        api.Get(Requests, "A subtree's requests, oldest first", call =>
                RequestOperations.List(call.Scope, call.Paging, call.Query("status")))
            .Paged().Query(new QueryParameter("status", "Only those with this status.") { Values = ListedValues.Of<RequestStatus>() });
        api.Get("/v1/requests", "The requests that wait for an operator", call => RequestOperations.Queue(call.Paging)).Paged();
        api.Get(Requests + "/{id}", "Read a request", call => RequestOperations.Get(call.Scope, call["id"]));
        api.Delete(Requests + "/{id}", "Withdraw a request", call => RequestOperations.Withdraw(call.Scope, call["id"]))
            .Named("withdrawRequest");
        api.Post(Requests + "/{id}/approve", "Approve a request, which makes its grant", (Call call, RequestDecision decision) =>
            RequestOperations.Approve(call.Scope, call["id"], decision)).Named("approveRequest");
        api.Post(Requests + "/{id}/decline", "Decline a request", (Call call, RequestDecision decision) =>
            RequestOperations.Decline(call.Scope, call["id"], decision)).Named("declineRequest");
    }
}
