using Headroom.Core.Scopes;
using Headroom.Core.Values;
using Headroom.Engine.Access;
using Headroom.Engine.Usage;

namespace Headroom.Server.Usage;

internal static class EventRoutes
{
    public static Route MapEvents(this Api api, string pattern, string summary) => api
        .Custom(HttpMethods.Post, pattern, summary, (http, call) => ServeAsync(api, http, call))
        .Takes<CloudEventBody>("application/cloudevents+json", "application/cloudevents-batch+json", "application/json")
        .Query(new QueryParameter("partial", "Keep the good events and name the others (200), instead of all or none (204).", "boolean"))
        .Gives<Nothing>(204)
        .Gives<EventsReply>(200)
        .Needs(Permission.Claim)
        .Large();

    private static async Task ServeAsync(Api api, HttpContext http, Call call)
    {
        var credential = await api.Credentials.OfAsync(http);
        var (events, unreadable) =
            await api.ReadAsync(http, credential, call.Route.LargeFor, body => EventBinding.Read(call.Headers!, body));
        await Responses.WriteAsync(http, call.Flag("partial")
            ? await RecordEachAsync(api, credential, call.Finish(Operation.Check(Permission.Claim), unreadable), events ?? [])
            : await api.Engine.RunAsync(credential, RecordAll(call, events ?? [], unreadable)));
    }

    private static Operation<Nothing> RecordAll(Call call, List<SentEvent> events, Refusal? unreadable) =>
        events.FindIndex(sent => sent.Fault is not null) is var index and >= 0
            ? call.Finish(EventOperations.Record([]), EventOperations.Blame(events[index].Fault!, index, null))
            : call.Finish(EventOperations.Record(events.ConvertAll(sent => sent.Body!)), unreadable);

    // The first operation speaks for the whole request: its token, and whether it could be read.
    private static async Task<Reply> RecordEachAsync(Api api, Credential credential, Operation whole, List<SentEvent> events)
    {
        var each = whole.Malformed is null ? events.ConvertAll(EventOperations.RecordAlone) : [];
        var replies = await api.Engine.RunAsync(credential, [whole, .. each]);
        if (replies[0].Problem is not null)
        {
            return replies[0];
        }

        var rejected =
            from result in replies[1..].Index()
            let problem = result.Item.Problem
            where problem is not null
            select new RejectedEvent(result.Index, events[result.Index].Id, problem.Code, problem.Detail);
        var (recorded, duplicates) = (replies.Count(reply => reply.Body is true), replies.Count(reply => reply.Body is false));
        return Reply.Ok(new EventsReply(recorded, duplicates, [.. rejected]));
    }
}
