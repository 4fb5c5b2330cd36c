using System.Text.Json.Nodes;
using Headroom.Core.Calendar;
using Headroom.WebConsole.Layout;

namespace Headroom.WebConsole.Definitions.Editing;

/// <summary>The form of each kind of definition, with the choices that the catalog has at present.</summary>
internal sealed class DefinitionForms(
    IReadOnlyCollection<ResourceDefinition> resources, IReadOnlyList<PlanDefinition> plans, string currency)
{
    private const string Metered = "metered";
    private const string Allocation = "allocation";
    private const string AmountHint = "Such as 50K, 2,000,000, 64Gi or unlimited. For a feature, true or false.";

    // A tariff has no such field. It stands for the choice between tiers, packages and neither.
    private const string Model = "model";

    private static readonly Input Name = new("name", "Name", Hint: "For the API: letters, digits and dashes. It can't be changed later.");

    private static readonly InputOption[] Periods =
    [
        .. Enum.GetValues<PeriodKind>().Select(period => new InputOption(period.Word(), period switch
        {
            PeriodKind.Billing => "Each billing period",
            PeriodKind.Total => "Never",
            _ => $"Each {period.Word()}",
        })),
    ];

    private Input Plans => new("plans", "Only on these plans", InputKind.Ticks, "With none ticked, it applies on every plan.")
    {
        Options = [.. plans.Select(plan => new InputOption(plan.Name!, plan.DisplayName ?? plan.Name!))],
    };

    public static DefinitionForm Resource()
    {
        var isMetered = new InputCondition("if-metered", draft => draft.Text("type") == Metered);
        return new(
            new(null, null,
                Name,
                Choice("type", "Type", [
                    new(Metered, "Metered: used up, like tokens", Metered),
                    new(Allocation, "Allocation: held, like seats"),
                    new("feature", "Feature: on or off")]),
                Choice("period", "Use starts again", Periods) with { OnlyIf = isMetered },
                new("description", "Description", Hint: "What tenants see in place of the name."),
                new("unit", "Unit", Hint: "Such as tokens, cores or bytes."),
                new("category", "Category", Hint: "Groups resources in lists."),
                new("dimensions", "Dimensions", InputKind.Names, "Labels that limits and prices may go by, such as model, region.")),
            new("Limits", "Defaults apply where no plan or grant gives a limit. Without one there is no limit.",
                new("defaults.organization", "Default for a tenant", InputKind.Amount, "For a feature, true or false."),
                new("defaults.project", "Default for a project", InputKind.Amount),
                Choice("onExceed", "Over a limit", [
                    new("", "As the server is set"), new("deny", "Refuse"), new("warn", "Allow with a warning"), new("allow", "Allow")])))
        {
            Opening = draft => draft["period"] = draft.Text("period") ?? "month",
        };
    }

    public DefinitionForm Offering() => new(
        new(null, null, Name),
        new("Capacity", "What all tenants may have of it together.", Limits("limits", "Capacity")),
        new("Each tenant", "What one tenant may have of it.", Limits("perOrganization", "Each tenant")),
        new("Each claim", "The least and the most that one claim may name.", new Input("orderLimits", "Each claim", InputKind.Rows)
        {
            Columns =
            [
                ResourceChoice(each => each.Type != "feature"),
                new("min", "At least", InputKind.Amount),
                new("max", "At most", InputKind.Amount),
            ],
        }));

    public DefinitionForm Plan() => new(
        new(null, null, [
            .. Product(),
            Choice("interval", "Billed", [new("month", "Monthly"), new("year", "Yearly"), new("30d", "Every 30 days")]),
            new("trialDays", "Days of trial")]),
        new("Limits", "Use beyond a limit is refused. To include some use and charge for more, choose Price usage in the list of plans.",
            Limits("limits", "Limits")),
        Credit(),
        new("Availability", null, [
            Choice("fallback", "When a subscription ends", [
                new("", "Suspend the tenant"),
                .. plans.Select(plan => new InputOption(plan.Name!, $"Move to {plan.DisplayName ?? plan.Name}"))]),
            Tick("default", "Applies to tenants without a subscription"),
            Tick("recommended", "Shown as recommended"),
            .. Availability(),
            new("features", "Selling points", InputKind.Lines, "One on each line. They are only shown, and not checked.")]));

    public DefinitionForm Addon() => new(
        new(null, null, Product()),
        new("Limits", "Added to the plan's, once for each unit bought.", Limits("limits", "Limits")),
        Credit(),
        new("Availability", null, Availability()));

    public DefinitionForm Tariff()
    {
        string? TypeIn(Draft draft) => resources.FirstOrDefault(resource => resource.Name == draft.Text("resource"))?.Type;
        var hasTiers = new InputCondition("if-tiers", draft => TypeIn(draft) != Allocation && draft.Text(Model) == "tiers");
        var hasNoTiers = new InputCondition("unless-tiers", draft => !hasTiers.Holds(draft));
        return new(
            new(null, null,
                Name,
                ResourceChoice(each => each.Type != "feature" && each.Name != "projects", flagsType: true),
                new("selector.matchLabels", "Only for these labels", InputKind.Labels, "Optional, such as model=large."),
                new("validFrom", "From", InputKind.Date, "Empty: from now. The past is never repriced."),
                new("validTo", "Until", InputKind.Date, "Empty: for good."),
                new("scope", "Only for this customer", Hint: "Optional. It replaces this tenant's other prices for the resource."),
                Plans),
            new("Price", null,
                Choice(Model, "Pricing", [new("unit", "One price"), new("package", "Whole packages"), new("tiers", "Tiers", "tiers")]) with
                {
                    OnlyIf = new("unless-allocation", draft => TypeIn(draft) != Allocation),
                },
                new("included", "Included for free", InputKind.Amount, "Optional, such as 50K.") { OnlyIf = hasNoTiers },
                new("price", $"Price in {currency}", Hint: "A negative price is a discount.") { OnlyIf = hasNoTiers },
                new("unit", "For each", InputKind.Amount, "The amount that a price is for, such as 1M. Empty: 1."),
                Choice("per", "Held for", [new("month", "A month"), new("hour", "An hour")]) with
                {
                    OnlyIf = new("if-allocation", draft => TypeIn(draft) == Allocation),
                },
                new("tiers", "Tiers", InputKind.Rows, "Each unit costs the price of its tier. Leave the last tier's end empty.")
                {
                    OnlyIf = hasTiers,
                    Columns =
                        [new("upTo", "Up to", InputKind.Amount), new("price", $"Price in {currency}"), new("flat", "Fee on entering")],
                }))
        {
            Opening = draft => (draft[Model], draft["package"]) =
                (draft["tiers"] is not null ? "tiers" : bool.TryParse(draft.Text("package"), out var on) && on ? "package" : "unit", null),
            Closing = draft =>
            {
                draft["package"] = draft.Text(Model) == "package" ? "true" : null;
                draft["tiers"] = draft["tiers"]?.DeepClone() ?? (draft.Text(Model) == "tiers" ? new JsonArray() : null);
                draft[Model] = null;
            },
        };
    }

    public DefinitionForm ApprovalRule() => new(new InputGroup(null, "A request for more that fits this rule is approved at once.",
        Name,
        ResourceChoice(_ => true),
        new("upTo", "Up to a limit of", InputKind.Amount),
        new("maxDays", "For at most this many days", Hint: "Empty: also requests without an end."),
        Plans));

    public DefinitionForm Grant() => new(
        new(null, null,
            Name,
            Choice("mode", "Effect", [
                new("base", "Set the limit"),
                new("add", "Add to the limit"),
                new("cap", "Cap: never more than"),
                new("reserve", "Reserve: keep it from other projects")]),
            new("reason", "Reason", Hint: "It goes in the audit log."),
            new("notBefore", "From", InputKind.Date),
            new("expiresAt", "Until", InputKind.Date)),
        new("Limits", null, Limits("limits", "Limits")));

    public DefinitionForm Policy() => new(new InputGroup(null, null,
        Name,
        Choice("watch", "Watch", [
            new("cost", "Cost"), .. resources.Where(each => each.Type == Metered).Select(each => new InputOption(each.Name!, each.Name!))]),
        Choice("period", "Starts again", Periods),
        new("threshold", "Threshold", InputKind.Amount, $"A cost is in {currency}."),
        new("actions", "When it is exceeded", InputKind.Ticks)
        {
            Options = [.. Enum.GetValues<Core.Definitions.PolicyAction>()
                .Select(Core.Definitions.Policy.Word)
                .Select(action => new InputOption(action, DisplayText.Label(action)))],
        }))
    {
        Opening = draft => draft["period"] = draft.Text("period") ?? "month",
    };

    private static Input Choice(string path, string label, InputOption[] options) =>
        new(path, label, InputKind.Choice) { Options = options };

    private static Input Tick(string path, string label, string value = "true") =>
        new(path, label, InputKind.Tick) { Options = [new(value, label)] };

    private static Input[] Availability() =>
        [Tick("selfService", "Only an operator can assign it", "false"), Tick("disabled", "No longer offered")];

    private Input[] Product() =>
        [Name, new("displayName", "Display name"), new("description", "Description"), new("price", $"Price in {currency}")];

    private InputGroup Credit() => new("Credit", "Optional. It comes with each billing period, and pays for priced usage.",
        new("credit.amount", $"Credit in {currency}"),
        new("credit.carryUpTo", "Unused credit carries over, up to"));

    private Input ResourceChoice(Func<ResourceDefinition, bool> fits, bool flagsType = false) => Choice("resource", "Resource", [
        new("", resources.Any(fits) ? "Choose…" : "Make a resource first"),
        .. resources.Where(fits).Select(each => new InputOption(each.Name!, each.Name!, flagsType ? each.Type : null))]);

    private Input Limits(string path, string label) => new(path, label, InputKind.Rows, AmountHint)
    {
        Columns =
        [
            ResourceChoice(_ => true),
            new("value", "Limit", InputKind.Amount),
            new("per", "For each (optional)", InputKind.Names, "user"),
            new("selector.matchLabels", "Only for (optional)", InputKind.Labels, "model=large"),
        ],
    };
}
