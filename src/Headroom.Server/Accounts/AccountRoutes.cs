using Headroom.Engine.Billing;
using Headroom.Engine.Definitions;
using Headroom.Engine.Policies;
using Headroom.Server.Definitions;

namespace Headroom.Server.Accounts;

internal static class AccountRoutes
{
    private const string Scope = "/v1/scopes/{scope}";

    public static void MapAccounts(this Api api)
    {
        api.MapKind(Kinds.Tariff, "/v1/tariffs");
        api.Get("/v1/tariffs/{name}/history", "Every version of a tariff", call => TariffOperations.History(call["name"], call.Paging)).Paged();

        api.Group("Money");
        api.Get(Scope + "/account", "Read an account's terms", call => AccountOperations.Get(call.Scope));
        api.Put(Scope + "/account", "Change an account's terms", (Call call, AccountRequest request) => AccountOperations.Put(call.Scope, request));
        api.Get(Scope + "/balance", "The balance, to the second", call => AccountOperations.Balance(call.Scope, call.Time("at")))
            .Query(new QueryParameter("at", "An earlier or later time."));
        api.Put(Scope + "/credits/{id}", "Add credit, or take some away", (Call call, CreditRequest request) => AccountOperations.PutCredit(call.Scope, call["id"], request))
            .Also(201);
        api.Get(Scope + "/credits/{id}", "Read a credit", call => AccountOperations.GetCredit(call.Scope, call["id"]));
        api.Get(Scope + "/credits", "List credits", call => AccountOperations.ListCredits(call.Scope, call.Paging)).Paged();
        api.Get(Scope + "/ledger", "The ledger, oldest first", call => AccountOperations.ReadLedger(call.Scope, call.Paging, call.Flag("newestFirst")))
            .Paged().Query(new QueryParameter("newestFirst", "Reverses the order.", "boolean"));
    }

    public static void MapPolicies(this Api api)
    {
        const string OfOffering = "/v1/offerings/{offering}/policies";
        api.MapKind(Kinds.Policy, Scope + "/policies", scopeOf: call => call.Scope);
        api.Get(Scope + "/standing", "What holds a scope back: a lock, a suspension, fired policies", call => PolicyOperations.Standing(call.Scope));
        api.Get(OfOffering, "List an offering's policies", call => PolicyOperations.List(call["offering"], call.Paging)).Paged();
        api.Get(OfOffering + "/{name}", "Read an offering's policy", call => PolicyOperations.Get(call["offering"], call["name"]));
        api.Put(OfOffering + "/{name}", "Make or change an offering's policy", (Call call, PolicyDefinition document) =>
            PolicyOperations.Put(call["offering"], call["name"], document, call.IfMatch)).Also(201).Conditional();
        api.Delete(OfOffering + "/{name}", "Delete an offering's policy", call => PolicyOperations.Delete(call["offering"], call["name"], call.IfMatch)).Conditional();
    }
}
