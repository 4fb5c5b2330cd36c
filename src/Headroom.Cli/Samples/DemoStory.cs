using Headroom.Core.Billing;
using Headroom.Core.Values;
using Headroom.Engine.Billing;
using Headroom.Engine.Definitions;
using Headroom.Engine.Operations;
using Headroom.Engine.Plans;
using Headroom.Engine.Requests;
using Headroom.Engine.Usage;

namespace Headroom.Cli.Samples;

/// <summary>What happens to the demo's tenants besides their ordinary days, so that each ends in a state worth seeing.</summary>
internal static class DemoStory
{
    /// <summary>The events, grouped by how many days before <paramref name="end"/> they happen.</summary>
    public static ILookup<double, Operation> Events(DateTimeOffset end) => new (double DaysAgo, Operation Operation)[]
    {
        // Acme: large and healthy, with a project on a budget, add-ons, GPUs and a launch coming.
        (90, Kinds.Scope.Put("acme:web", "acme:web", new() { DisplayName = "Web shop" })),
        (90, Grant("acme:web", "budget", "base", "The web team's share", null, ("cpu", 16), ("memory", "64Gi"))),
        (89, SampleData.Claim("acme:web", "storefront", new() { ["cpu"] = 6, ["memory"] = "24Gi", ["storage"] = "500Gi" }, "eu-west")),
        (60, SampleData.Claim("acme:research", "trainer", new() { ["gpu"] = 2 }, offering: "gpu-cluster")),
        (45, SubscriptionOperations.Put("acme", new() { Plan = "business", Addons = [new("archive", 1)] })),
        (40, Policy("acme", "monthly-budget", "month", 3000, "notify")),
        (20, AccountOperations.PutCredit(
            "acme", "loyalty", new() { Amount = 500, Priority = 10, ExpiresAt = end.AddDays(40), Note = "Loyalty credit" })),
        (4, Grant("acme", "launch-week", "add", "Product launch", end.AddDays(9), ("cpu", 8))),
        (1, SampleData.Claim("acme:web", "load-test", new() { ["cpu"] = 24, ["memory"] = "48Gi" }, "eu-west")),

        // Globex has outgrown its plan, is being refused, and has asked for more.
        (30, RequestOperations.Ask("globex", new() { Resource = "cpu", Value = 56, Reason = "Seasonal sale", Until = end.AddDays(-23) })),
        (0.5, SampleData.Claim("globex:search", "reindex", new() { ["cpu"] = 8, ["memory"] = "32Gi" }, "eu-west")),
        (0.25, RequestOperations.Ask(
            "globex", new() { Resource = "cpu", Value = 96, Reason = "We are moving search off the old cluster" })),

        // Initech is about to run out of credit, and Northlight has.
        (6, Enforce("initech")),
        (2, Leave("initech", 45)),
        (6, Enforce("northlight")),
        (4, Leave("northlight", 20)),
        (0.5, SampleData.Claim("northlight:servers", "tournament", new() { ["cpu"] = 4, ["memory"] = "16Gi" }, "us-east")),

        // Bluefern has all the GPUs that it may, and a job that waits for one.
        (50, SampleData.Claim("bluefern:training", "run-1", new() { ["gpu"] = 4 }, offering: "gpu-cluster")),
        (12, SampleData.Claim("bluefern:inference", "serving", new() { ["gpu"] = 3 }, offering: "gpu-cluster")),
        (12, AccountOperations.PutCredit("bluefern", "gpu-prepayment", new() { Amount = 5000, Note = "Bank transfer" })),
        (0.25, SampleData.Claim("bluefern:training", "run-2", new() { ["gpu"] = 4 }, offering: "gpu-cluster", wait: true)),

        // Its training has a budget of GPU hours, and each of its API keys one of money, which one key has used up.
        (0, Grant("bluefern:training", "gpu-budget", "cap", "The month's training", null, ("gpu-hours", 3200))),
        (0, Kinds.Grant.Put("bluefern", "api-keys", new()
        {
            Reason = "A budget for each API key",
            Limits = [new() { Resource = "model-spend", Value = 30, Per = ["api-key"] }],
        })),
        (0, Tokens("search", "4M")),
        (0, Tokens("support-bot", "10M")),
        (0, Tokens("staging", "500k")),
        (0, Tokens("support-bot", "20k")),

        // One subscription in each state, and a project whose budget policy has fired.
        (3, Status("harbour", "past_due")),
        (2, Status("quillstone", "suspended")),
        (25, Status("oldmill", "suspended")),
        (0, Status("meridian", "canceling")),
        (8, Status("sprout", "trialing")),
        (0.25, Policy("meridian:tiles", "prototype-budget", "total", 100, "notify", "block-new")),
    }.ToLookup(each => each.DaysAgo, each => each.Operation);

    private static Operation<GrantDefinition> Grant(
        string scope, string name, string mode, string reason, DateTimeOffset? until, params (string Resource, Quantity Value)[] limits) =>
        Kinds.Grant.Put(scope, name, new()
        {
            Mode = mode,
            Reason = reason,
            ExpiresAt = until,
            Limits = [.. limits.Select(limit => new LimitEntry { Resource = limit.Resource, Value = limit.Value })],
        });

    private static Operation<PolicyDefinition> Policy(string scope, string name, string period, long threshold, params string[] actions) =>
        Kinds.Policy.Put(scope, name, new() { Watch = "cost", Period = period, Threshold = threshold, Actions = actions });

    private static Operation<UsageReply> Tokens(string key, Quantity tokens) => UsageOperations.Record("bluefern:inference", new()
    {
        Id = $"{key}-{tokens}",
        Resources = new Dictionary<string, Quantity> { ["tokens"] = tokens },
        Labels = new Dictionary<string, string> { ["api-key"] = key, ["model"] = "large" },
    });

    private static Operation<SubscriptionReply> Status(string scope, string status) =>
        SubscriptionOperations.Put(scope, new() { Plan = "team", Status = status });

    private static Operation<AccountReply> Enforce(string scope) => AccountOperations.Put(scope, new() { Enforce = true });

    private static Operation<Nothing> Leave(string scope, long balance) =>
        Operation.InOrganization(scope, Core.Scopes.Permission.Operate, organization =>
        {
            var adjustment = new Credit("adjustment", Money.Of(balance) - organization.Account.Balance, Note: "Adjustment");
            Credits.Put(organization.Account, adjustment);
            return Reply.NoContent();
        });
}
