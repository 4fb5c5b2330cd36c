namespace Headroom.WebConsole.Definitions.Editing;

/// <summary>Examples to start from in YAML. One that needs a resource brings it if there is none, so all can be applied.</summary>
internal static class Templates
{
    public static string Of(string kind, string? scope, IEnumerable<ResourceDefinition> resources)
    {
        var (type, example) = kind == "Offering" ? ("allocation", "cpu") : ("metered", "api-calls");
        var existing = resources.FirstOrDefault(each => each is { Counts: null, Name: not "projects" } && each.Type == type)?.Name;
        var needed = existing is null && kind is "Offering" or "Tariff"
            ? $"---\nkind: Resource\nname: {example}\ntype: {type}\n"
            : "";
        var place = scope is null ? "" : $"scope: {Quoted(scope)}\n";
        return $"kind: {kind}\n{place}{Fields(kind, Quoted(existing ?? example))}\n{needed}";
    }

    private static string Quoted(string name) => $"'{name.Replace("'", "''", StringComparison.Ordinal)}'";

    private static string Fields(string kind, string resource) => kind switch
    {
        "Resource" => """
            name: seats
            type: allocation  # or metered, or feature
            description: Seats
            defaults: {organization: 5}
            """,
        "Offering" => $$"""
            name: cluster
            limits:  # across all organizations
              - {resource: {{resource}}, value: 512}
            perOrganization:
              - {resource: {{resource}}, value: 64}
            """,
        "Plan" => """
            name: pro
            displayName: Pro
            price: 49
            interval: month
            limits:
              - {resource: projects, value: 10}
            """,
        "Addon" => """
            name: more-projects
            displayName: Five more projects
            price: 10
            limits:
              - {resource: projects, value: 5}
            """,
        "Tariff" => $"""
            name: overage
            resource: {resource}
            included: 50K  # free in each billing period
            price: 2
            unit: 1K  # the amount that the price is for
            """,
        "ApprovalRule" => """
            name: small-raises
            resource: projects
            upTo: 10
            """,
        "Grant" => """
            name: few-projects
            mode: cap  # or base, or add
            limits:
              - {resource: projects, value: 10}
            """,
        _ => """
            name: monthly
            watch: cost
            threshold: 100
            actions: [notify]
            """,
    };
}
