using Headroom.Engine.Definitions;
using Headroom.Engine.Policies;
using Headroom.Server.Definitions;

namespace Headroom.Server.Policies;

internal static class PolicyRoutes
{
    private const string Scope = "/v1/scopes/{scope}";
    private const string OfOffering = "/v1/offerings/{offering}/policies";

    public static void MapPolicies(this Api api)
    {
        api.MapKind(Kinds.Policy, Scope + "/policies", scopeOf: call => call.Scope);
        api.Get(Scope + "/standing", "What holds a scope back: a lock, a suspension, fired policies", call =>
            PolicyOperations.Standing(call.Scope));
        api.Get(OfOffering, "List an offering's policies", call => PolicyOperations.List(call["offering"], call.Paging)).Paged();
        api.Get(OfOffering + "/{name}", "Read an offering's policy", call => PolicyOperations.Get(call["offering"], call["name"]));
        api.Put(OfOffering + "/{name}", "Make or change an offering's policy", (Call call, PolicyDefinition document) =>
            PolicyOperations.Put(call["offering"], call["name"], document, call.IfMatch)).Also(201).Conditional();
        api.Delete(OfOffering + "/{name}", "Delete an offering's policy", call =>
            PolicyOperations.Delete(call["offering"], call["name"], call.IfMatch)).Conditional();
    }
}
