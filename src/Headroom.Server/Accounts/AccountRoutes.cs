using Headroom.Engine.Billing;
using Headroom.Engine.Definitions;
using Headroom.Server.Definitions;

namespace Headroom.Server.Accounts;

internal static class AccountRoutes
{
    private const string Scope = "/v1/scopes/{scope}";

    public static void MapAccounts(this Api api)
    {
        api.MapKind(Kinds.Tariff, "/v1/tariffs");
        api.Get("/v1/tariffs/{name}/history", "Every version of a tariff", call =>
            TariffOperations.History(null, call["name"], call.Paging)).Paged();
        api.MapKind(Kinds.Tariff, Scope + "/tariffs", scopeOf: call => call.Scope);
        api.Get(Scope + "/tariffs/{name}/history", "Every version of an organization's own tariff", call =>
            TariffOperations.History(call.Scope, call["name"], call.Paging)).Paged();
        api.Get(Scope + "/prices", "The tariffs that an organization pays by now", call =>
            TariffOperations.Prices(call.Scope, call.Paging)).Paged();

        api.Group("Money");
        api.Get(Scope + "/account", "Read an account's terms", call => AccountOperations.Get(call.Scope));
        api.Put(Scope + "/account", "Change an account's terms", (Call call, AccountRequest request) =>
            AccountOperations.Put(call.Scope, request));
        api.Get(Scope + "/balance", "The balance, to the second", call => AccountOperations.Balance(call.Scope, call.Time("at")))
            .Query(new QueryParameter("at", "An earlier or later time."));
        api.Put(Scope + "/credits/{id}", "Add credit, or take some away", (Call call, CreditRequest request) =>
                AccountOperations.PutCredit(call.Scope, call["id"], request))
            .Also(201);
        api.Get(Scope + "/credits/{id}", "Read a credit", call => AccountOperations.GetCredit(call.Scope, call["id"]));
        api.Get(Scope + "/credits", "List credits", call => AccountOperations.ListCredits(call.Scope, call.Paging)).Paged();
        api.Get(Scope + "/ledger", "The ledger, oldest first", call =>
                AccountOperations.ReadLedger(call.Scope, call.Paging, call.Flag("newestFirst")))
            .Paged().Query(QueryParameter.NewestFirst);
    }
}
